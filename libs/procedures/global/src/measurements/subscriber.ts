/**
 * The node that asks for Resource Status (TS 38.423 8.4.10, 8.4.11) or Data Collection (8.4.13, 8.4.14).
 *
 *   REQUEST (start) ──▶
 *   ◀── RESPONSE | FAILURE
 *   ◀── UPDATE                     once, or until the stop
 *   REQUEST (add, stop) ──▶
 *   ◀── RESPONSE | FAILURE
 */
import {
  type Definition,
  type Expiry,
  end,
  type Indication,
  ignore,
  indication,
  machine,
  type Next,
  type Ref,
  Rejection,
  receiver,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import type { NodeName } from '@xnplane/ran';
import { reportLogicalError } from '@xnplane/signalling';
import type { Cause, Messages } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape, type Ended } from '../interface/commands.ts';
import { takeId } from '../interface/ids.ts';
import type { Interface } from '../interface/instances.ts';
import { MEASUREMENT_IDS, type MeasurementIds } from './terms.ts';

type Kind = 'ResourceStatus' | 'DataCollection';
type Procedure = 'resource-status' | 'data-collection';
type Request<K extends Kind> = Omit<Messages[`${K}Request`], keyof MeasurementIds>;

export interface Reported<K extends Kind> {
  readonly neighbour: NodeName;
  readonly measurement: number;
  readonly update: Messages[`${K}Update`];
}

/** No more reports will come. `reason` is `reported`, `stopped`, `timed-out`, `reset` or `link-lost`. */
export const measurementEnded = indication<{
  readonly neighbour: NodeName;
  readonly procedure: Procedure;
  readonly measurement: number;
  readonly reason: string;
}>('measurementEnded');

/** How a command names a running measurement. */
export const measurementShape = {
  ...addressShape,
  measurement: z.int().min(MEASUREMENT_IDS.first).max(MEASUREMENT_IDS.last),
};

/** How long we still expect the late answer to a start, or the only report of a measurement. */
const LINGER_MS = 60_000;

type Subscription =
  | { readonly name: 'starting'; readonly request: object }
  /** The command has timed out. A neighbour that starts after all must be told to stop. */
  | { readonly name: 'abandoned' }
  | Running<'running'>
  | Running<'adding'>
  | Running<'stopping'>
  | Running<'retracting'>;

interface Running<Name> {
  readonly name: Name;
  readonly ids: MeasurementIds;
  readonly once: boolean;
}

interface Events {
  response: MeasurementIds;
  failure: { readonly cause?: Cause | undefined };
  update: MeasurementIds;
  add: object;
  stop: undefined;
  unanswered: Expiry;
  unreported: Expiry;
}

export interface Subscriber<K extends Kind> {
  readonly definitions: readonly Definition[];
  start(step: Step, xn: Interface, request: Request<K>): void;
  add(step: Step, xn: Interface, measurement: number, request: Request<K>): void;
  stop(step: Step, xn: Interface, measurement: number): void;
}

function idsOf({ ngranNode1MeasurementID, ngranNode2MeasurementID }: MeasurementIds): MeasurementIds {
  return { ngranNode1MeasurementID, ngranNode2MeasurementID };
}

function resume(state: Running<'adding'>, outcome: Ended<unknown>, self: Self): Subscription {
  self.stop('unanswered');
  self.settle(outcome);
  return { ...state, name: 'running' };
}

export function subscriber<K extends Kind>(
  kind: K,
  procedure: Procedure,
  stopRequest: Request<K>,
  reported: Indication<Reported<K>>,
  reportsOnce: (request: Request<K>, response: Messages[`${K}Response`]) => boolean,
): Subscriber<K> {
  const send = (self: Self, ids: Partial<MeasurementIds>, request: object): void => {
    self.send(`${kind}Request`, { ...request, ...ids } as Messages[`${K}Request`]);
    self.start('unanswered', self.config.timersMs.response);
  };
  const deliver = <S extends Running<string>>(state: S, update: MeasurementIds, self: Self): Next<S> => {
    const measurement = state.ids.ngranNode1MeasurementID;
    self.tell(reported, { neighbour: self.neighbour, measurement, update: update as Messages[`${K}Update`] });
    return state.once && state.name === 'running' ? end('reported') : state;
  };
  // The one cause that the clauses give for refusing a stop is that the neighbour does not know the measurement.
  const lastAnswer = {
    response: () => end('completed'),
    failure: (_: unknown, { cause }: Events['failure']) => end('refused', { cause }),
    unanswered: () => end('timed-out'),
  };

  const subscription = machine<Subscription, Events>({
    name: `${procedure}-subscriber`,
    states: {
      starting: {
        response({ request }, response, self) {
          const once = reportsOnce(request as Request<K>, response as Messages[`${K}Response`]);
          const ids = idsOf(response);
          self.stop('unanswered');
          self.settle({ result: 'started', measurement: ids.ngranNode1MeasurementID, ids, response });
          if (once) self.start('unreported', LINGER_MS);
          return { name: 'running', ids, once };
        },
        failure: lastAnswer.failure,
        unanswered(_, __, self) {
          self.settle({ result: 'timed-out' });
          self.start('unanswered', LINGER_MS);
          return { name: 'abandoned' };
        },
      },
      abandoned: {
        ...lastAnswer,
        response(_, response, self) {
          send(self, idsOf(response), stopRequest);
          return { name: 'retracting', ids: idsOf(response), once: false };
        },
      },
      running: {
        update: deliver,
        add(state, request, self) {
          if (state.once) throw new Rejection('wrong-state', 'the measurement reports only once');
          self.hold();
          send(self, state.ids, request);
          return { ...state, name: 'adding' };
        },
        stop(state, _, self) {
          self.hold();
          send(self, state.ids, stopRequest);
          return { ...state, name: 'stopping' };
        },
        unreported: () => end('timed-out'),
      },
      adding: {
        update: deliver,
        response: (state, _, self) => resume(state, { result: 'completed' }, self),
        failure: (state, { cause }, self) => resume(state, { result: 'refused', cause }, self),
        unanswered: (state, _, self) => resume(state, { result: 'timed-out' }, self),
      },
      stopping: { ...lastAnswer, update: deliver },
      retracting: { ...lastAnswer, update: ignore },
    },
    exit(state, { result, reason }: Ended<unknown>, self) {
      if (!('ids' in state) || state.name === 'retracting') return;
      self.tell(measurementEnded, {
        neighbour: self.neighbour,
        procedure,
        measurement: state.ids.ngranNode1MeasurementID,
        reason: reason ?? (state.name === 'stopping' ? 'stopped' : result),
      });
    },
  });

  const refOf = (step: Step, link: TnlAssociationId, id: number): Ref<Events> =>
    subscription.refAt(step, link, String(id));
  const running = (step: Step, { link, neighbour }: Interface, id: number): Ref<Events> => {
    const ref = refOf(step, link, id);
    if (step.instance(ref)?.neighbour !== neighbour) throw new Rejection('not-found', `there is no measurement ${id}`);
    return ref;
  };
  const receivers = [
    receiver<`${Kind}Response`>(`${kind}Response`, ({ link, ies }, step) =>
      step.signal(refOf(step, link, ies.ngranNode1MeasurementID), 'response', ies),
    ),
    receiver<`${Kind}Failure`>(`${kind}Failure`, ({ link, ies }, step) =>
      step.signal(refOf(step, link, ies.ngranNode1MeasurementID), 'failure', ies),
    ),
    receiver<`${Kind}Update`>(`${kind}Update`, ({ link, ies }, step) => {
      const ref = refOf(step, link, ies.ngranNode1MeasurementID);
      const state = subscription.stateAt(step, ref);
      if (state && 'ids' in state && state.ids.ngranNode2MeasurementID === ies.ngranNode2MeasurementID)
        step.signal(ref, 'update', ies);
      else reportLogicalError<`${Kind}Update`>(step, link, `${kind}Update`, ies);
    }),
  ];

  return {
    definitions: [subscription, reported, measurementEnded, ...receivers],
    start(step, xn, request) {
      const pool = { ...MEASUREMENT_IDS, name: `${kind} Measurement ID` };
      const id = takeId(step, xn.link, pool, (one) => step.instance(refOf(step, xn.link, one)) !== undefined);
      step.spawn(subscription, xn, String(id), (self) => {
        self.hold();
        send(self, { ngranNode1MeasurementID: id }, request);
        return { name: 'starting' as const, request };
      });
    },
    add: (step, xn, id, request) => step.forward(running(step, xn, id), 'add', request),
    stop: (step, xn, id) => step.forward(running(step, xn, id), 'stop', undefined),
  };
}
