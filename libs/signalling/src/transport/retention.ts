/** UE associations outlive the last TNL association of their interface for `ueRetentionMs`. */
import {
  type Definition,
  type Expiry,
  end,
  internalMessage,
  machine,
  NO_LINK,
  type Step,
  sharedTable,
  type TaskStep,
  type TnlAssociationId,
} from '@xnplane/engine';
import { operationalLinks } from '../links.ts';
import { endInterface, forgetUeTraffic } from './ending.ts';
import { homeOf, transports, uePartitionsOf } from './records.ts';

/** By the name of a neighbour or an AMF: the interface that waits for it. */
const retained = sharedTable<TnlAssociationId>('retained-interface');

interface Awaiting {
  readonly link: TnlAssociationId;
  readonly neighbour: string;
}

export function retainsUes(step: Step): boolean {
  return step.config.ueRetentionMs > 0 && !step.olderReplicas;
}

export function retainedInterface(step: Step, neighbour: string): TnlAssociationId | undefined {
  return step.get(retained, neighbour);
}

/** It belongs to no interface, since all the machines of one end with its last association. */
const retention = machine<Awaiting & { readonly name: 'waiting' }, { expired: Expiry; ended: undefined }>({
  name: 'ue-retention',
  states: { waiting: { expired: giveUp, ended: giveUp } },
});

const keyOf = ({ link, neighbour }: Awaiting): string => `${link} ${neighbour}`;

function giveUp(awaiting: Awaiting, _: unknown, step: Step): ReturnType<typeof end> {
  const { link, neighbour } = awaiting;
  const transport = forget(step, awaiting) && step.get(transports, link);
  if (!transport) return end('completed');
  if (transport.members.length === 0 && transport.awaited.length === 0) endInterface(step as TaskStep, link);
  else {
    const isShared = transport.awaited.length > 0 || step.get(operationalLinks, link) !== undefined;
    for (const partition of uePartitionsOf(step))
      step.post(released, partition, isShared ? { link, neighbour } : { link });
  }
  return end('timed-out');
}

/** For an interface that goes on without one neighbour's UE associations, or without any. */
const released = internalMessage<Pick<Awaiting, 'link'> & Partial<Awaiting>>(
  'retention-ended',
  ({ link, neighbour }, step) => {
    for (const ref of step.refs(link))
      if (neighbour === undefined || step.instance(ref)?.neighbour === neighbour) step.abort(ref, 'link-lost');
    if (neighbour === undefined) forgetUeTraffic(step as TaskStep, link);
  },
);

/** Says whether the neighbour was awaited. */
function forget(step: Step, { link, neighbour }: Awaiting): boolean {
  if (step.get(retained, neighbour) === link) step.remove(retained, neighbour);
  const transport = step.get(transports, link);
  if (!transport?.awaited.includes(neighbour)) return false;
  step.put(transports, link, { ...transport, awaited: transport.awaited.filter((other) => other !== neighbour) });
  return true;
}

/** For a setup machine that has ended. It does nothing unless the interface has lost its associations and goes on. */
export function awaitReturn(step: Step, link: TnlAssociationId, neighbour: string): void {
  const transport = step.get(transports, link);
  if (transport === undefined || transport.members.length > 0 || transport.awaited.includes(neighbour)) return;
  step.put(transports, link, { ...transport, awaited: [...transport.awaited, neighbour] });
  step.put(retained, neighbour, link);
  step.spawn(retention, { link: NO_LINK, neighbour }, keyOf({ link, neighbour }), (self) => {
    self.start('expired', self.config.ueRetentionMs);
    return { name: 'waiting' as const, link, neighbour };
  });
}

/** The neighbour is back in time. Says whether it was awaited. */
export function stopAwaiting(step: Step, link: TnlAssociationId, neighbour: string): boolean {
  if (!forget(step, { link, neighbour })) return false;
  endRetention(step, link, neighbour);
  return true;
}

/** Ends the UE associations that wait for a neighbour, now. */
export function endRetention(step: Step, link: TnlAssociationId, neighbour: string): void {
  step.signal(retention.refAt(step, NO_LINK, keyOf({ link, neighbour }), homeOf(step, link)), 'ended', undefined);
}

/** For each global partition of a node that stops and keeps no state, so that its host hears how each procedure ended. */
export const retentionAbandoned = internalMessage<null>('retention-abandoned', (_, step) => {
  for (const ref of step.refs(NO_LINK)) {
    const state = retention.stateAt(step, ref);
    if (state) endRetention(step, state.link, state.neighbour);
  }
});

export const retentionDefinitions: readonly Definition[] = [retention, released, retentionAbandoned];
