/** What the two ends of a dual-connectivity association have in common. */
import type { Ending, Handlers, Machine, Ref, Self, State } from '@xnplane/engine';
import type { NodeName, UeId } from '@xnplane/ran';
import type { SCGUEHistoryInformation, ScgFailureInformationReport, TraceActivation } from '@xnplane/xnap';
import { type Subject, secondaryChanged } from '../host-contract.ts';
import { type Configuration, type Role, withoutKeys } from '../state/configuration.ts';
import type { HoldsTunnels } from './endpoints.ts';

export interface Leg extends HoldsTunnels {
  readonly role: Role;
  readonly ue: UeId;
  readonly configuration: Configuration;
  readonly traces: readonly TraceActivation[];
  /** What was last reported inactive: `ue`, a session as `1`, or a flow as `1/5`. */
  readonly inactive: readonly string[];
  /** The candidates that the master has prepared at the secondary's request. */
  readonly changeTargets: readonly NodeName[];
  /** At the master: the latest of each that the secondary has sent. */
  readonly scgHistory?: SCGUEHistoryInformation | undefined;
  readonly snMobilityInformation?: number | undefined;
  readonly sourcePsCell?: ScgFailureInformationReport['sourcePSCellCGI'];
  /** The latest SCG failure report, until the secondary has passed it back. */
  readonly scgFailure?: Partial<ScgFailureInformationReport> | undefined;
  /** The machine that runs 8.5.2 to 8.5.4 under this association's ids. */
  readonly iab?: Ref | undefined;
}

export function newLeg(role: Role, ue: UeId, configuration: Configuration): Leg {
  return { role, ue, configuration, teids: [], forwardingTeids: [], traces: [], inactive: [], changeTargets: [] };
}

/** Every state of both machines is the leg, and what its procedure under way needs. */
export interface LegState extends State {
  readonly leg: Leg;
}

export function withLeg<S extends LegState>(state: S, changes: Partial<S['leg']> | Partial<Leg>): S {
  return { ...state, leg: { ...state.leg, ...changes } };
}

export interface Ids {
  readonly mNGRANnodeUEXnAPID: number;
  readonly sNGRANnodeUEXnAPID: number;
}

/** Only once the peer's id is known. */
export function idsOf({ role }: Pick<Leg, 'role'>, { localId, peerIds }: Self): Ids {
  const peerId = peerIds[0] as number;
  return role === 'master'
    ? { mNGRANnodeUEXnAPID: localId, sNGRANnodeUEXnAPID: peerId }
    : { mNGRANnodeUEXnAPID: peerId, sNGRANnodeUEXnAPID: localId };
}

export function about({ ue, role }: Pick<Leg, 'ue' | 'role'>, self: Self): Subject {
  return { ue, role, neighbour: self.neighbour };
}

/** Tells the host of a configuration that now holds. */
export function announce(leg: Leg, self: Self): void {
  self.tell(secondaryChanged, { ...about(leg, self), configuration: withoutKeys(leg.configuration) });
}

/** The machine, with `upkeep` run on every state that a handler leaves. */
export function withUpkeep<S extends State, Events>(
  definition: Machine<S, Events>,
  upkeep: (state: S, before: S, self: Self) => S,
): Machine<S, Events> {
  type Handler = (state: S, event: unknown, self: Self) => S | Ending;
  const wrap = (handlers: object): Handlers<S, S, Events> =>
    Object.fromEntries(
      Object.entries(handlers as Record<string, Handler>).map(([event, handler]): [string, Handler] => [
        event,
        (state, payload, self) => {
          const next = handler(state, payload, self);
          return 'name' in next ? upkeep(next, state, self) : next;
        },
      ]),
    ) as Handlers<S, S, Events>;
  const states = Object.entries<object>(definition.states).map(([name, handlers]) => [name, wrap(handlers)]);
  return { ...definition, states: Object.fromEntries(states), always: wrap(definition.always ?? {}) };
}
