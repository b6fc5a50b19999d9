import { xnap } from '@xnplane/xnap';
import { note } from '../definitions.ts';
import type { Input, PduTask } from '../envelopes.ts';
import { judgePdu, refuse } from '../errors/reactions.ts';
import { inspect } from '../routing/protocols.ts';
import { UE_ROUTES } from '../routing/routes.ts';

/** An input that has waited longer than this is late. */
const LATE_MS = 100;
/** Lateness that does not shrink in this time is overload. The backlog of a takeover shrinks, and is served in full. */
const SUSTAINED_MS = 1000;

/** The procedure codes of the requests that open a UE association. */
const OPENERS: ReadonlySet<number | undefined> = new Set(
  Object.entries(UE_ROUTES).flatMap(([type, route]) => (route.opens ? [xnap.message(type)?.procedure.code] : [])),
);

export const pduShed = note<PduTask>('pdu-shed', (task, step) => {
  const inspected = task.inspected ?? inspect(task.protocol, task.bytes);
  if (inspected === undefined || inspected.pdu.type === 'Unknown') return;
  refuse(step, task.link, judgePdu(inspected.pdu, inspected.irregular), { misc: 'control-processing-overload' });
});

/** Refuses new work while a place is overloaded, so that the procedures under way still end in time. */
export class Shedder {
  private late: { readonly since: number; readonly waited: number } | undefined;
  private lastLate = 0;
  private overloadedUntil = 0;

  /** The input, or its refusal. */
  filter(input: Input, now: number): Input {
    const waited = now - input.at;
    if (waited <= LATE_MS) {
      this.late = undefined;
      return input;
    }
    // A pause, as in a rebalance, is not time spent on a backlog.
    if (this.late === undefined || now - this.lastLate > SUSTAINED_MS / 2) this.late = { since: now, waited };
    this.lastLate = now;
    if (now > this.overloadedUntil) {
      if (now - this.late.since < SUSTAINED_MS) return input;
      const shrinking = waited < this.late.waited;
      this.late = { since: now, waited };
      if (shrinking) return input;
    }
    this.overloadedUntil = now + SUSTAINED_MS;
    const { task } = input;
    // The first byte of an initiating message is 0, and the second is its procedure code.
    const opens = task.kind === 'pdu' && task.protocol === 'xnap' && task.bytes[0] === 0 && OPENERS.has(task.bytes[1]);
    return opens ? { ...input, task: { kind: 'note', name: pduShed.name, payload: task } } : input;
  }
}
