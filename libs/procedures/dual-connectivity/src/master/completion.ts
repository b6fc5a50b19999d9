/**
 * Reconfiguration Completion at the master (TS 38.423 8.3.2). For a candidate, it is the execution.
 *
 *   S-NODE RECONFIGURATION COMPLETE ──▶     applied, or rejected
 */

import { type Next, Rejection, type Self } from '@xnplane/engine';
import { HOST_LATE, SEMANTIC_ERROR, ues } from '@xnplane/ran';
import type { Cause } from '@xnplane/xnap';
import { radio, UNSPECIFIED } from '../association/causes.ts';
import { about, announce, idsAtMaster, withLeg } from '../association/leg.ts';
import { beginIab } from '../iab/ties.ts';
import { type Configuration, withoutKeys } from '../state/configuration.ts';
import { afterCompletion } from '../state/exchanges.ts';
import { union, without } from '../state/lists.ts';
import { sessionIdsOf } from '../state/sessions.ts';
import { type Prepared, type Reconfiguration, reconfigureUe } from './host-contract.ts';
import { fail } from './release.ts';
import { type In, liveLegs, type Master, type MasterEvents, type MasterSide, type On } from './state.ts';
import { enterActive, publish } from './transitions.ts';

export function reportOf(leg: MasterSide, acknowledge: Prepared['acknowledge'], self: Self<MasterEvents>): Prepared {
  const { configuration } = leg;
  return {
    ...about(leg, self),
    acknowledge,
    configuration: withoutKeys(configuration),
    skCounters: configuration.preparedKeys.map(({ skCounter }) => skCounter),
  };
}

export function awaitUe(
  leg: MasterSide,
  report: Prepared,
  fallback: Configuration | undefined,
  self: Self<MasterEvents>,
): Master {
  if (leg.held) self.settle({ result: 'prepared', ...report });
  else self.ask(reconfigureUe, report);
  return publish({ name: 'prepared', leg: beginIab(leg, self), report, fallback }, self);
}

function sendRejected(cause: Cause, container: Uint8Array | undefined, self: Self<MasterEvents>): void {
  const responseTypeReconfComplete = {
    configurationRejectedByMNGRANNode: { cause, mNGRANNodeToSNGRANNodeContainer: container },
  };
  self.send('SNodeReconfigurationComplete', {
    ...idsAtMaster(self),
    responseInfoReconfCompl: { responseTypeReconfComplete },
  });
}

/** The UE has applied the configuration. Absent if `skCounter` names no key. */
function apply(
  leg: MasterSide,
  rrcResponse: Uint8Array | undefined,
  skCounter: number | undefined,
  self: Self<MasterEvents>,
): MasterSide | undefined {
  const configuration = afterCompletion(leg.configuration, skCounter);
  if (configuration === undefined) return undefined;
  const responseTypeReconfComplete = {
    configurationSuccessfullyApplied: { mNGRANNodeToSNGRANNodeContainer: rrcResponse, skCounter },
  };
  self.send('SNodeReconfigurationComplete', {
    ...idsAtMaster(self),
    responseInfoReconfCompl: { responseTypeReconfComplete },
  });
  const next = { ...leg, configuration, held: false };
  announce(next, self);
  if (leg.configuration.serving) return next;
  const successor = {
    ref: self.ref,
    neighbour: self.neighbour,
    outcome: { result: 'changed' as const, neighbour: self.neighbour, configuration: withoutKeys(configuration) },
  };
  if (leg.predecessor) self.signal(leg.predecessor, 'targetSettled', successor);
  for (const { ref } of liveLegs(self, leg.ue, self.ref))
    self.signal(ref, 'displaced', { ...successor, forwarding: leg.forwarding });
  return { ...next, predecessor: undefined, successor: undefined };
}

function conclude(
  state: In<'prepared'>,
  result: 'failed' | 'host-late',
  { applied, cause, rrcResponse }: Reconfiguration,
  self: Self<MasterEvents>,
): Next<Master> {
  const { leg, report, fallback } = state;
  self.stop('reconfigureUe');
  if (applied) {
    const next = apply(leg, rrcResponse, undefined, self);
    if (next === undefined) return fail(state, { result: 'failed', cause: SEMANTIC_ERROR }, self);
    self.settle({ result: fallback ? 'modified' : 'added', ...reportOf(next, report.acknowledge, self) });
    return enterActive(next, self);
  }
  sendRejected(cause, rrcResponse, self);
  if (fallback === undefined) return fail(state, { result, cause }, self);
  self.settle({ result, cause });
  return enterActive({ ...leg, configuration: fallback, held: false }, self);
}

export const prepared: On<'prepared'> = {
  reconfigureUe: (state, { answer }, self) =>
    conclude(state, answer ? 'failed' : 'host-late', answer ?? { applied: false, cause: HOST_LATE }, self),
  complete(state, reconfiguration, self) {
    self.hold();
    return conclude(state, 'failed', reconfiguration, self);
  },
  proceed(state, _, self) {
    if (state.fallback || !state.leg.held) return state;
    self.ask(reconfigureUe, state.report);
    return withLeg(state, { held: false });
  },
  ueArrived(state, _, self) {
    // The host may have refused sessions after the secondary took them.
    const admitted = sessionIdsOf(self.get(ues, state.leg.ue)?.sessions);
    const held = union(state.leg.configuration.sessions.map(({ session }) => session));
    const [gone, cause] = [without(held, admitted), radio('no-radio-resources-available')];
    if (gone.length > 0 && gone.length === held.length) self.signal(self.ref, 'release', { cause, force: true });
    else if (gone.length > 0) self.signal(self.ref, 'prepareAgain', { cause, release: gone });
    return conclude(state, 'failed', { applied: true, cause: UNSPECIFIED }, self);
  },
};

/** The UE has executed a conditional configuration, or an LTM cell switch, towards this secondary. */
export function execute(
  state: In<'active'>,
  { applied, cause, rrcResponse, skCounter: chosen }: Reconfiguration,
  self: Self<MasterEvents>,
): Next<Master> {
  const { leg } = state;
  const { conditional, preparedKeys, serving, key } = leg.configuration;
  if (!conditional) throw new Rejection('wrong-state', 'no reconfiguration is prepared');
  if (!applied) {
    sendRejected(cause, rrcResponse, self);
    self.hold();
    if (!serving) return fail(state, { result: 'failed', cause }, self);
    self.settle({ result: 'failed', cause });
    return state;
  }
  // Within one secondary the key stays. On coming back to it, the UE takes the next.
  const skCounter = chosen ?? (serving ? undefined : preparedKeys[0]?.skCounter);
  const reusesKey =
    skCounter === undefined &&
    !serving &&
    (key === undefined || conditional.kind === 'subsequent-cpac' || conditional.kind === 'ltm');
  if (reusesKey) throw new Rejection('exhausted', 'the prepared keys are used up');
  if (chosen !== undefined && !preparedKeys.some((item) => item.skCounter === chosen))
    throw new Rejection('not-found', `no key is prepared for the counter ${chosen}`);
  const next = apply(leg, rrcResponse, skCounter, self) as MasterSide;
  self.reply({ result: 'executed', ...about(next, self), configuration: withoutKeys(next.configuration) });
  return enterActive(next, self);
}
