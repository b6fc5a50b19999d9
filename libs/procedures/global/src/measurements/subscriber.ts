/**
 * The node that asks for Resource Status (TS 38.423 8.4.10, 8.4.11) or Data Collection (8.4.13, 8.4.14).
 * The two procedures are the same here but for their names, so one function makes the machine of each.
 *
 *   REQUEST (start) ──▶
 *   ◀── RESPONSE | FAILURE
 *   ◀── UPDATE                     once, or until the stop
 *   REQUEST (add, stop) ──▶
 *   ◀── RESPONSE | FAILURE
 */

import {
  answerTo,
  type Definition,
  type Ending,
  type Expiry,
  end,
  type Handlers,
  type Indication,
  ignore,
  machine,
  type Next,
  type Received,
  type Ref,
  Rejection,
  receiver,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import { reportLogicalError } from '@xnplane/signalling';
import type { Cause, Messages } from '@xnplane/xnap';
import type { Ended } from '../interface/host-contract.ts';
import { takeId } from '../interface/ids.ts';
import type { Interface } from '../interface/instances.ts';
import { type MeasurementKind, type MeasurementProcedure, measurementEnded, type Reported } from './host-contract.ts';
import { MEASUREMENT_IDS, type MeasurementIds } from './measurement-ids.ts';

/** How long we still expect the late answer to a start, or the only report of a measurement. */
const LINGER_MS = 60_000;

type Subscription =
  | Starting
  /** The command has timed out. A neighbour that starts after all must be told to stop. */
  | { readonly name: 'abandoned' }
  | Running<'running'>
  | Running<'adding'>
  | Running<'stopping'>
  | Running<'retracting'>;

interface Starting {
  readonly name: 'starting';
  readonly request: object;
}

interface Running<Name> {
  readonly name: Name;
  readonly ids: MeasurementIds;
  readonly once: boolean;
}

type Request<K extends MeasurementKind> = Omit<Messages[`${K}Request`], keyof MeasurementIds>;

interface Events {
  update: MeasurementIds;
  add: object;
  stop: undefined;
  unanswered: Expiry;
  unreported: Expiry;
}

type Timers = Pick<Events, 'unanswered' | 'unreported'>;

interface Procedure<K extends MeasurementKind> {
  readonly kind: K;
  readonly name: MeasurementProcedure;
  readonly stopRequest: Request<K>;
  readonly reported: Indication<Reported<K>>;
  reportsOnce(request: Request<K>, response: Messages[`${K}Response`]): boolean;
}

export interface Subscriber<K extends MeasurementKind> {
  readonly definitions: readonly Definition[];
  start(step: Step, xn: Interface, request: Request<K>): void;
  add(step: Step, xn: Interface, measurement: number, request: Request<K>): void;
  stop(step: Step, xn: Interface, measurement: number): void;
}

type Handler<From, Answer> = (state: From, answer: Answer, self: Self<Timers>) => Next<Subscription>;

/** A state's handlers for the two answers, under the names that they have in either procedure. */
function onAnswers<From>(
  response: Handler<From, MeasurementIds>,
  failure: Handler<From, { readonly cause?: Cause | undefined }>,
): Handlers<From, Subscription, Timers> {
  return {
    ResourceStatusResponse: response,
    DataCollectionResponse: response,
    ResourceStatusFailure: failure,
    DataCollectionFailure: failure,
  };
}

const completed = (): Ending => end('completed');
const refused = (_: unknown, { cause }: { readonly cause?: Cause | undefined }): Ending => end('refused', { cause });
const timedOut = (): Ending => end('timed-out');

function idsOf({ ngranNode1MeasurementID, ngranNode2MeasurementID }: MeasurementIds): MeasurementIds {
  return { ngranNode1MeasurementID, ngranNode2MeasurementID };
}

function resume(state: Running<'adding'>, outcome: Ended<unknown>, self: Self<Timers>): Subscription {
  self.stop('unanswered');
  self.settle(outcome);
  return { ...state, name: 'running' };
}

export function subscriber<K extends MeasurementKind>(procedure: Procedure<K>): Subscriber<K> {
  const kind: MeasurementKind = procedure.kind;

  // The casts are there because a stored state and a message's name do not say which of the two procedures it is.
  function sendRequest(self: Self<Timers>, ids: Partial<MeasurementIds>, request: object): void {
    self.send(`${kind}Request`, { ...request, ...ids } as Messages[`${MeasurementKind}Request`]);
    self.start('unanswered', self.config.timersMs.response);
  }

  function tellUpdate<S extends Running<string>>(state: S, update: MeasurementIds, self: Self): Next<S> {
    const subject = { neighbour: self.neighbour, measurement: state.ids.ngranNode1MeasurementID };
    self.tell(procedure.reported, { ...subject, update: update as Messages[`${K}Update`] });
    return state.once && state.name === 'running' ? end('reported') : state;
  }

  const subscription = machine<Subscription, Events>({
    name: `${procedure.name}-subscriber`,
    states: {
      starting: {
        ...onAnswers<Starting>(({ request }, response, self) => {
          const once = procedure.reportsOnce(request as Request<K>, response as Messages[`${K}Response`]);
          const ids = idsOf(response);
          self.stop('unanswered');
          self.settle({ result: 'started', measurement: ids.ngranNode1MeasurementID, ids, response });
          if (once) self.start('unreported', LINGER_MS);
          return { name: 'running', ids, once };
        }, refused),
        unanswered(_, __, self) {
          self.settle({ result: 'timed-out' });
          self.start('unanswered', LINGER_MS);
          return { name: 'abandoned' };
        },
      },
      abandoned: {
        ...onAnswers((_, response, self) => {
          sendRequest(self, idsOf(response), procedure.stopRequest);
          return { name: 'retracting', ids: idsOf(response), once: false };
        }, refused),
        unanswered: timedOut,
      },
      running: {
        update: tellUpdate,
        add(state, request, self) {
          if (state.once) throw new Rejection('wrong-state', 'the measurement reports only once');
          self.hold();
          sendRequest(self, state.ids, request);
          return { ...state, name: 'adding' };
        },
        stop(state, _, self) {
          self.hold();
          sendRequest(self, state.ids, procedure.stopRequest);
          return { ...state, name: 'stopping' };
        },
        unreported: timedOut,
      },
      adding: {
        ...onAnswers<Running<'adding'>>(
          (state, _, self) => resume(state, { result: 'completed' }, self),
          (state, { cause }, self) => resume(state, { result: 'refused', cause }, self),
        ),
        unanswered: (state, _, self) => resume(state, { result: 'timed-out' }, self),
        update: tellUpdate,
      },
      // A refused stop ends the measurement too: the one cause that the clauses give is that the neighbour lacks it.
      stopping: { ...onAnswers(completed, refused), unanswered: timedOut, update: tellUpdate },
      retracting: { ...onAnswers(completed, refused), unanswered: timedOut, update: ignore },
    },
    exit(state, { result, reason }: Ended<unknown>, self) {
      if (!('ids' in state) || state.name === 'retracting') return;
      self.tell(measurementEnded, {
        neighbour: self.neighbour,
        procedure: procedure.name,
        measurement: state.ids.ngranNode1MeasurementID,
        reason: reason ?? (state.name === 'stopping' ? 'stopped' : result),
      });
    },
  });

  const refOf = (step: Step, link: TnlAssociationId, id: number): Ref<Events> =>
    subscription.refAt(step, link, String(id));

  function requesterOf({ link, ies }: Received<`${MeasurementKind}${'Response' | 'Failure'}`>, step: Step): Ref {
    return refOf(step, link, ies.ngranNode1MeasurementID);
  }

  function requireMeasurement(step: Step, { link, neighbour }: Interface, id: number): Ref<Events> {
    const ref = refOf(step, link, id);
    if (step.instance(ref)?.neighbour !== neighbour) throw new Rejection('not-found', `there is no measurement ${id}`);
    return ref;
  }

  const updated = receiver(`${kind}Update`, ({ link, ies }, step) => {
    const ref = refOf(step, link, ies.ngranNode1MeasurementID);
    const state = subscription.stateAt(step, ref);
    if (state && 'ids' in state && state.ids.ngranNode2MeasurementID === ies.ngranNode2MeasurementID)
      step.signal(ref, 'update', ies);
    else reportLogicalError(step, link, `${kind}Update`, ies);
  });

  return {
    definitions: [
      subscription,
      answerTo(`${kind}Response`, requesterOf),
      answerTo(`${kind}Failure`, requesterOf),
      updated,
      procedure.reported,
      measurementEnded,
    ],
    start(step, xn, request) {
      const pool = { ...MEASUREMENT_IDS, name: `${kind} Measurement ID` };
      const id = takeId(step, xn.link, pool, (one) => step.instance(refOf(step, xn.link, one)) !== undefined);
      step.spawn(subscription, xn, String(id), (self) => {
        self.hold();
        sendRequest(self, { ngranNode1MeasurementID: id }, request);
        return { name: 'starting' as const, request };
      });
    },
    add: (step, xn, id, request) => step.forward(requireMeasurement(step, xn, id), 'add', request),
    stop: (step, xn, id) => step.forward(requireMeasurement(step, xn, id), 'stop', undefined),
  };
}
