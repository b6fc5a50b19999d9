/** Picks from contexts, machines and the history what the page may see. No record goes to it whole. */
import { messageTitle } from '@xnplane/display';
import type { HistoryEntry, Instance } from '@xnplane/engine';
import type { UeContext } from '@xnplane/ran';
import type { EntryView, UeView } from './views.ts';

export function sessionText(
  id: number,
  { sst, sd }: { readonly sst: number; readonly sd?: number | undefined },
): string {
  return `${id}: SST ${sst}${sd === undefined ? '' : `/${sd.toString(16).padStart(6, '0')}`}`;
}

export function ueView({ id, state, cell, sessions, security, mobility, secondaries = [] }: UeContext): UeView {
  return {
    ue: id,
    state: state === 'connected' && mobility.length > 0 ? 'moving' : state,
    cell,
    sessions: sessions.map(({ pduSessionId, sNSSAI }) => sessionText(pduSessionId, sNSSAI)),
    algorithms: `${security.algorithms.ciphering} ${security.algorithms.integrity}`,
    secondaryNodes: secondaries.map(({ neighbour }) => neighbour),
  };
}

export function procedureText({ kind, procedure, role }: HistoryEntry): string {
  return `${kind && kind !== 'immediate' ? `${kind} ` : ''}${procedure}, ${role}`;
}

export function causeText({ cause, reason }: HistoryEntry): string {
  return [cause, reason].filter(Boolean).join(', ');
}

export function entryView(entry: HistoryEntry): EntryView {
  const { at, neighbour, failed, result, ue, localId, peerId } = entry;
  const messages = entry.messages.map(({ name, direction, at }) => ({
    title: messageTitle(name.replace('ngap:', '')),
    sent: direction === 'sent',
    at,
  }));
  const [procedure, cause, status] = [procedureText(entry), causeText(entry), failed ? 'failed' : 'succeeded'] as const;
  return { at, procedure, neighbour, status, result, cause, ue, localId, peerId, messages };
}

/** A machine keeps no list of its messages. The ladder has them. */
export function openEntryView({ since, machine, neighbour, state, ue, localId, peerIds }: Instance): EntryView {
  const procedure = machine.replace(/^dc-/, 'dual-connectivity-').replace(/-(?=[^-]+$)/, ', ');
  const about = { neighbour, ue, localId, peerId: peerIds[0] };
  return { at: since, procedure, status: 'open', result: state.name, cause: '', ...about, messages: [] };
}
