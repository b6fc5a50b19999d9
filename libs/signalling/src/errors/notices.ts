/**
 * IEs of criticality notify (10.3.4.2, 10.3.5). The procedure goes on without them, and its answer reports them.
 * That answer may follow a host's decision or a crash, so the diagnostics are stored as a notice, and added when it is sent.
 */

import { isDeepStrictEqual } from 'node:util';
import type { Step, TnlAssociationId } from '@xnplane/engine';
import { type Expiry, end, internalMessage, machine, ownedTable } from '@xnplane/engine';
import type { Cause, CriticalityDiagnostics } from '@xnplane/xnap';
import { type AnyMessageName, infoOf, isErrorIndication, plainName } from '../routing/protocols.ts';
import { homeOf } from '../transport/records.ts';
import { MAX_FAULTS } from './abstract-syntax.ts';
import { type Judged, reportMessage } from './reactions.ts';
import type { DetectedError } from './reports.ts';
import type { Fields } from './shapes.ts';
import { identifiersOf } from './xnap-identifiers.ts';

/** A request that awaits its answer. Of its IEs only the identifiers are kept. */
export type Notice = Omit<Judged, 'received' | 'refusal'>;

/** By `link/seq`. */
const notices = ownedTable<Notice>('notice');

/** For one TNL association in one partition. Beyond this limit a request's IEs are reported at once, in an ERROR INDICATION. */
const MAX_OWED = 256;

const IGNORED: Cause = { protocol: 'abstract-syntax-error-ignore-and-notify' };

/** Reports a notice in an ERROR INDICATION if its request gets no answer, as after a cancel. */
export const noticeOwed = machine<{ readonly name: 'owed'; readonly key: string }, { taken: undefined; due: Expiry }>({
  name: 'notice-owed',
  states: {
    owed: {
      taken: () => end('reported'),
      due({ key }, _, self) {
        const notice = self.get(notices, key);
        if (notice) reportNotice(self, self.link, notice, 'error-indication');
        return end('reported');
      },
      // A Reset ends the machines of its interface, and may itself be the request that is owed a notice.
      aborted: (state, reason) => (reason === 'reset' ? state : end('aborted', { reason })),
    },
  },
  exit: ({ key }, _, self) => self.remove(notices, key),
});

/** Stores or reports a message's IEs of criticality notify. It must run before the procedure gets the message. */
export function noteIgnoredIes(step: Step, link: TnlAssociationId, seq: number, message: Judged): void {
  const { type, criticality, faults } = message;
  const { kind, procedure } = infoOf(type);
  const answered = kind === 'initiatingMessage' && procedure.successfulOutcome !== undefined;
  if (!answered || step.store.keys(notices, link).length >= MAX_OWED) {
    reportNotice(step, link, message, isErrorIndication(type) ? 'nothing' : 'error-indication');
    return;
  }
  owe(step, link, seq, { type, criticality, faults, ies: identifiersOf(type, message.ies, message.received) });
}

function owe(step: Step, link: TnlAssociationId, seq: number, notice: Notice): void {
  const key = `${link}/${seq}`;
  step.put(notices, key, notice);
  step.spawn(noticeOwed, { link }, String(seq), (self) => {
    // An answer may wait for the host, and for a procedure with a third node.
    self.start('due', step.config.timersMs.host + step.config.timersMs.response);
    return { name: 'owed' as const, key };
  });
}

interface Request {
  readonly link: TnlAssociationId;
  readonly seq: number;
}

export const noticeMoved = internalMessage<Request & { readonly notice: Notice }>(
  'notice-moved',
  ({ link, seq, notice }, step) => owe(step, link, seq, notice),
);

/** A request by which a TNL association joins an interface is answered in that interface's partition. */
export function moveNotice(step: Step, from: Request, to: Request): void {
  const notice = step.get(notices, `${from.link}/${from.seq}`);
  if (notice === undefined) return;
  step.signal(noticeOwed.refAt(step, from.link, String(from.seq)), 'taken', undefined);
  step.post(noticeMoved, homeOf(step, to.link), { ...to, notice });
}

/** Takes the oldest notice that this message answers, if there is one. */
export function takeNotice(step: Step, link: TnlAssociationId, type: AnyMessageName, ies: Fields): Notice | undefined {
  const seqs = step.store.keys(notices, link);
  if (seqs.length === 0 || infoOf(type).kind === 'initiatingMessage') return undefined;
  const request = infoOf(type).procedure.initiatingMessage;
  const cell = requestedCell(ies);
  const repeats = ([key, value]: [string, unknown]): boolean => {
    const given = key === 'requestedTargetCellGlobalID' ? cell : ies[key];
    return given === undefined || isDeepStrictEqual(given, value);
  };
  step.store.prefetch(
    notices,
    seqs.map((seq) => `${link}/${seq}`),
  );
  for (const seq of seqs.sort((a, b) => Number(a) - Number(b))) {
    const notice = step.get(notices, `${link}/${seq}`);
    if (notice === undefined || plainName(notice.type) !== request || !Object.entries(notice.ies).every(repeats))
      continue;
    step.remove(notices, `${link}/${seq}`);
    step.signal(noticeOwed.refAt(step, link, seq), 'taken', undefined);
    return notice;
  }
  return undefined;
}

/** The cell that the answer to a conditional handover names. */
function requestedCell(ies: Fields): unknown {
  return ((ies.choinformationAck as Fields | undefined) ?? ies).requestedTargetCellGlobalID;
}

export function withNotice(ies: Fields, { faults }: Notice): Fields {
  const given = ies.criticalityDiagnostics as CriticalityDiagnostics | undefined;
  const iesCriticalityDiagnostics = [...(given?.iesCriticalityDiagnostics ?? []), ...faults].slice(0, MAX_FAULTS);
  return { ...ies, criticalityDiagnostics: { ...given, iesCriticalityDiagnostics } };
}

export function reportNotice(
  step: Step,
  link: TnlAssociationId,
  notice: Notice,
  reportedIn: DetectedError['reportedIn'],
): void {
  reportMessage(step, link, notice, IGNORED, reportedIn);
}
