/**
 * RAN Configuration Update (TS 38.413 8.7.2), which keeps each AMF's list of our tracking areas current.
 *
 *   RAN CONFIGURATION UPDATE ──▶     when the list differs from the one that the AMF has taken
 *   ◀── ACKNOWLEDGE | FAILURE
 *
 * An answer does not say which request it is for. So there is one request at a time, and the host's take their turn.
 */
import { toHex } from '@xnplane/aper';
import {
  answerTo,
  type Definition,
  type Expiry,
  internalMessage,
  machine,
  type Ref,
  Rejection,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import { ngap, type RANConfigurationUpdate, type SupportedTAList, type TimeToWait } from '@xnplane/ngap';
import { timeToWaitMs } from '@xnplane/ran';
import { ngapReceived } from '../pass-through/host-contract.ts';
import type { NgapMessage } from '../pass-through/passed-messages.ts';
import { type Amf, amfsUp } from './amfs.ts';
import { ranConfigurationUpdateFailed } from './host-contract.ts';
import { supportedAreas } from './supported-areas.ts';

const MAX_QUEUED = 16;
const MAX_REPEAT_MS = 60_000;

interface Announcing {
  /** The node's list as the AMF last took it. Absent where that is not known. */
  readonly taken: SupportedTAList | undefined;
  /** The host's own updates that wait for their turn. */
  readonly queued: readonly RANConfigurationUpdate[];
}

type Announcer = Announcing &
  (
    | { readonly name: 'idle' }
    | { readonly name: 'updating-for-host' }
    | { readonly name: 'waiting' }
    | { readonly name: 'updating'; readonly sent: SupportedTAList; readonly repeatMs: number }
  );

interface Events {
  /** The tracking areas may have changed. Only `idle` takes this, since every way back to it compares them. */
  review: undefined;
  fromHost: RANConfigurationUpdate;
  response: Expiry;
  timeToWait: Expiry;
}

const ACKNOWLEDGE = 'RANConfigurationUpdateAcknowledge';
const FAILURE = 'RANConfigurationUpdateFailure';

const announcer = machine<Announcer, Events>({
  name: 'ran-configuration-update',
  states: {
    idle: {
      review: (state, _, self) => next(state, self),
      fromHost: ({ taken }, update, self) => next({ taken, queued: [update] }, self),
    },
    updating: {
      'ngap:RANConfigurationUpdateAcknowledge': ({ sent, queued }, _, self) => next({ taken: sent, queued }, self),
      'ngap:RANConfigurationUpdateFailure'(state, { cause, timeToWait }, self) {
        self.tell(ranConfigurationUpdateFailed, { amf: self.neighbour, reason: 'refused', cause, timeToWait });
        // Without Time to Wait the AMF gives no hope for the same list, which goes again only at the next review.
        return timeToWait ? wait(state, timeToWait, self) : next(state, self, state.sent);
      },
      // 8.7.2.4: only an identical request may follow one without an answer, so a later change waits.
      response(state, _, self) {
        self.tell(ranConfigurationUpdateFailed, { amf: self.neighbour, reason: 'no-answer' });
        return update(state, state.sent, Math.min(2 * state.repeatMs, MAX_REPEAT_MS), self);
      },
    },
    'updating-for-host': {
      'ngap:RANConfigurationUpdateAcknowledge'(state, ies, self) {
        tellHost({ type: ACKNOWLEDGE, ies }, self);
        return next(state, self);
      },
      'ngap:RANConfigurationUpdateFailure'(state, ies, self) {
        tellHost({ type: FAILURE, ies }, self);
        return ies.timeToWait ? wait(state, ies.timeToWait, self) : next(state, self);
      },
      response: (state, _, self) => next(state, self),
    },
    waiting: { timeToWait: (state, _, self) => next(state, self) },
  },
  always: {
    fromHost(state, update) {
      if (state.queued.length >= MAX_QUEUED)
        throw new Rejection('exhausted', `${MAX_QUEUED} RAN configuration updates wait for the AMF already`);
      return { ...state, queued: [...state.queued, update] };
    },
    'ngap:RANConfigurationUpdateAcknowledge'(state, ies, self) {
      tellHost({ type: ACKNOWLEDGE, ies }, self);
      return state;
    },
    // A failure that nothing waits for may be the true answer to a request that a repeated acknowledge has ended.
    'ngap:RANConfigurationUpdateFailure'(state, ies, self) {
      tellHost({ type: FAILURE, ies }, self);
      const unsure = { ...state, taken: undefined };
      return ies.timeToWait ? wait(unsure, ies.timeToWait, self) : unsure;
    },
  },
});

/** Sends the next update that is due: the host's first, then our list unless the AMF has taken or just refused it. */
function next({ taken, queued }: Announcing, self: Self<Events>, refused?: SupportedTAList): Announcer {
  const { response } = self.config.timersMs;
  const [ofHost, ...later] = queued;
  self.stop('response');
  if (ofHost) {
    self.send('ngap:RANConfigurationUpdate', ofHost);
    self.start('response', response);
    return { name: 'updating-for-host', taken, queued: later };
  }
  const areas = supportedAreas(self);
  if (sameAreas(areas, taken) || sameAreas(areas, refused)) return { name: 'idle', taken, queued };
  return update({ taken, queued }, areas, response, self);
}

function update({ taken, queued }: Announcing, sent: SupportedTAList, repeatMs: number, self: Self<Events>): Announcer {
  self.send('ngap:RANConfigurationUpdate', { supportedTAList: sent });
  self.start('response', repeatMs);
  return { name: 'updating', taken, queued, sent, repeatMs };
}

/** 8.7.2.3 */
function wait({ taken, queued }: Announcing, timeToWait: TimeToWait, self: Self<Events>): Announcer {
  self.stop('response');
  self.start('timeToWait', timeToWaitMs(timeToWait));
  return { name: 'waiting', taken, queued };
}

function tellHost(message: NgapMessage, self: Self): void {
  self.tell(ngapReceived, { amf: self.neighbour, ...message });
}

function sameAreas(areas: SupportedTAList, other: SupportedTAList | undefined): boolean {
  const encoded = (list: SupportedTAList): string => toHex(ngap.encodeType('SupportedTAList', list));
  return other !== undefined && encoded(areas) === encoded(other);
}

/**
 * The announcer of an AMF, in the global partition of its TNL association. An interface that an earlier release has set
 * up has none until it is needed, and what its AMF has taken is not known.
 */
export function announcerOf(
  step: Step,
  { link, amf }: Pick<Amf, 'link' | 'amf'>,
  taken?: SupportedTAList,
): Ref<Events> {
  const ref = announcer.refAt(step, link, '');
  if (step.instance(ref)) return ref;
  return step.spawn(announcer, { link, neighbour: amf }, '', (): Announcer => ({ name: 'idle', taken, queued: [] }));
}

const reviewHere = internalMessage<null>('ng-review-areas', (_, step) => {
  const here = amfsUp(step).filter(({ link }) => step.topology.byKey('global', link) === step.partition);
  for (const amf of here) step.signal(announcerOf(step, amf), 'review', undefined);
});

/** Each partition looks for its own AMFs, so that none is missed whose NG Setup ends at this moment. */
export function announceAreas(step: Step): void {
  if (step.config.ng) for (const partition of step.topology.all('global')) step.post(reviewHere, partition, null);
}

function requester(
  { link, neighbour }: { readonly link: TnlAssociationId; readonly neighbour: string },
  step: Step,
): Ref {
  return announcerOf(step, { link, amf: neighbour });
}

export const ranConfigurationDefinitions: readonly Definition[] = [
  announcer,
  reviewHere,
  answerTo('ngap:RANConfigurationUpdateAcknowledge', requester),
  answerTo('ngap:RANConfigurationUpdateFailure', requester),
];
