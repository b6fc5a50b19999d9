/**
 * NG-RAN node Configuration Update (TS 38.423 8.4.2) at the initiator. An interface has one update open at a time,
 * and a machine only while it has something to say or must wait.
 *
 *   NG-RAN NODE CONFIGURATION UPDATE ──▶
 *   ◀── ACKNOWLEDGE | FAILURE                after Time To Wait, an update with all that differs by then follows
 */

import {
  type Definition,
  type Expiry,
  end,
  internalMessage,
  machine,
  type Next,
  type Ref,
  Rejection,
  type Self,
  type Step,
} from '@xnplane/engine';
import { timeToWaitMs } from '@xnplane/ran';
import { profileOf, transportChanged, warnOn } from '@xnplane/signalling';
import type { NGRANNodeConfigurationUpdate } from '@xnplane/xnap';
import { takeOwnUsages } from '../associations/lists.ts';
import { answerOnInterface, type Interface, indicating, instanceKey, interfaceOf } from '../interface/instances.ts';
import { type Announced, amendAnnounced, announcedOn, setAnnounced } from './announced.ts';
import { type Change, difference } from './difference.ts';
import { configurationAnnounced, type UpdateConclusion } from './host-contract.ts';
import { takeAcknowledge } from './neighbour-data.ts';

const MAX_SENDS = 3;
const NOT_ANNOUNCED = {
  code: 'message-withheld',
  text: 'the neighbour takes no Configuration Update (noConfigurationUpdate), so its own configuration must say what has changed here',
} as const;
const MAX_QUEUED = 16;
/** Lets the answer to an update that a Reset aborted go by, so that it is not taken for the next one's. */
const PAUSE_AFTER_RESET_MS = 1000;

/** An update of the host's own making. `slot` holds its command. */
interface Queued {
  readonly slot: string;
  readonly ies: NGRANNodeConfigurationUpdate;
}

interface Work {
  readonly xn: Interface;
  readonly queue: readonly Queued[];
  /** Counts the host's updates, to name their slots. */
  readonly taken: number;
  /** Our configuration may differ from what the neighbour knows. */
  readonly stale: boolean;
}

interface Updating {
  readonly name: 'updating';
  readonly work: Work;
  readonly ies: NGRANNodeConfigurationUpdate;
  readonly sends: number;
  /** An update has either `change`, for our own changes, or the `slot` of the host's command. */
  readonly change?: Change | undefined;
  readonly slot?: string | undefined;
}

type Announcer = Updating | { readonly name: 'waiting'; readonly work: Work };

interface Events {
  unanswered: Expiry;
  waited: Expiry;
  changed: undefined;
  queue: NGRANNodeConfigurationUpdate;
}

const announcer = machine<Announcer, Events>({
  name: 'configuration-announcer',
  states: {
    updating: {
      NGRANNodeConfigurationUpdateAcknowledge(state, acknowledge, self) {
        const { work, change } = state;
        if (change) amendAnnounced(self, work.xn, change.known, change.gone, change.areas);
        const hasNewLimits = takeAcknowledge(self, work.xn, state.ies, acknowledge);
        takeOwnUsages(self, self.link, state.ies);
        conclude(state, { result: 'completed' }, self, { acknowledge });
        return nextUpdate({ ...work, stale: work.stale || change !== undefined || hasNewLimits }, self);
      },
      NGRANNodeConfigurationUpdateFailure(state, { cause, timeToWait }, self) {
        const { work, change } = state;
        const retryInMs = timeToWait && timeToWaitMs(timeToWait);
        conclude(state, { result: 'refused', cause, retryInMs }, self);
        if (retryInMs === undefined) return nextUpdate(work, self);
        return wait({ ...work, stale: work.stale || change !== undefined }, retryInMs, self);
      },
      unanswered(state, _, self) {
        // 8.4.2.4: a repeat must be identical.
        if (state.sends < MAX_SENDS) return sendUpdate(state, self);
        conclude(state, { result: 'timed-out' }, self);
        return nextUpdate(state.work, self);
      },
      aborted({ work, slot }, reason, self) {
        if (reason !== 'reset') return end('aborted', { reason });
        self.stop('unanswered');
        if (slot) self.settle({ result: 'aborted', reason }, slot);
        return wait({ ...work, stale: true }, PAUSE_AFTER_RESET_MS, self);
      },
    },
    waiting: {
      waited: ({ work }, _, self) => nextUpdate(work, self),
      // A Reset does not shorten Time To Wait.
      aborted: (state, reason) => (reason === 'reset' ? state : end('aborted', { reason })),
    },
  },
  always: {
    changed: (state) => ({ ...state, work: { ...state.work, stale: true } }),
    queue: (state, ies, self) => ({ ...state, work: enqueue(state.work, ies, self) }),
  },
});

function enqueue(work: Work, ies: NGRANNodeConfigurationUpdate, self: Self<Events>): Work {
  if (work.queue.length >= MAX_QUEUED) throw new Rejection('exhausted', `${MAX_QUEUED} updates wait their turn`);
  const slot = String(work.taken + 1);
  self.hold(slot);
  return { ...work, taken: work.taken + 1, queue: [...work.queue, { slot, ies }] };
}

function nextUpdate(before: Work, self: Self<Events>): Next<Announcer> {
  const announced = announcedOn(self, before.xn);
  if (announced === undefined) return end('aborted', { reason: 'link-lost' });
  const work = { ...before, stale: false };
  const own = before.stale ? difference(self, announced) : undefined;
  if (own && profileOf(self, self.link)?.noConfigurationUpdate) warnOn(self, self.link, NOT_ANNOUNCED);
  else if (own) return sendUpdate({ name: 'updating', work, sends: 0, ...own }, self);
  const [next, ...queue] = work.queue;
  return next ? sendUpdate({ name: 'updating', work: { ...work, queue }, sends: 0, ...next }, self) : end('completed');
}

function sendUpdate(state: Updating, self: Self<Events>): Updating {
  self.send('NGRANNodeConfigurationUpdate', { ...state.ies, ...indicating(state.work.xn) });
  self.start('unanswered', self.config.timersMs.response);
  return { ...state, sends: state.sends + 1 };
}

function wait(work: Work, ms: number, self: Self<Events>): Announcer {
  self.start('waited', ms);
  return { name: 'waiting', work };
}

function conclude({ work, slot }: Updating, conclusion: UpdateConclusion, self: Self<Events>, details?: object): void {
  self.stop('unanswered');
  // The neighbour may have changed its id since the update began.
  const { neighbour } = interfaceOf(self, self.link, work.xn.instance) ?? work.xn;
  if (slot) self.settle({ ...conclusion, ...details }, slot);
  else self.tell(configurationAnnounced, { neighbour, ...conclusion });
}

const announcerOf = (step: Step, xn: Interface): Ref<Events> => announcer.refAt(step, xn.link, instanceKey(xn));
const idle = (xn: Interface): Work => ({ xn, queue: [], taken: 0, stale: false });

/** Tells the neighbour what has changed, if anything has. */
export const announce = internalMessage<Interface>('announce', (xn, step) => {
  if (step.instance(announcerOf(step, xn))) step.signal(announcerOf(step, xn), 'changed', undefined);
  else step.spawn(announcer, xn, instanceKey(xn), (self) => nextUpdate({ ...idle(xn), stale: true }, self));
});

/** After Xn Setup. An update follows at once for what the setup could not say, or for what changed while it ran. */
export function beginAnnouncing(step: Step, xn: Interface, announced: Announced): void {
  setAnnounced(step, xn, announced);
  // 8.4.2.3: a new setup does not shorten Time To Wait.
  const ref = announcerOf(step, xn);
  if (announcer.stateAt(step, ref)?.name !== 'waiting') step.abort(ref, 'superseded');
  step.post(announce, step.partition, xn);
  step.post(transportChanged('xnap'), step.partition, xn.link);
}

/** Sends an update of the host's own making when its turn comes. The current command ends with its answer. */
export function queueUpdate(step: Step, xn: Interface, ies: NGRANNodeConfigurationUpdate): void {
  if (step.instance(announcerOf(step, xn))) step.forward(announcerOf(step, xn), 'queue', ies);
  else step.spawn(announcer, xn, instanceKey(xn), (self) => nextUpdate(enqueue(idle(xn), ies, self), self));
}

export const announcerDefinitions: readonly Definition[] = [
  announcer,
  answerOnInterface('NGRANNodeConfigurationUpdateAcknowledge', announcerOf),
  answerOnInterface('NGRANNodeConfigurationUpdateFailure', announcerOf),
  announce,
  configurationAnnounced,
];
