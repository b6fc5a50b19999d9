/**
 * The secondary node's own modification (TS 38.423 8.3.4). Nothing changes here until the master confirms.
 *
 *   S-NODE MODIFICATION REQUIRED ──▶        starts TXnDCoverall
 *   ◀── CONFIRM | REFUSE
 */

import type { Next, Self } from '@xnplane/engine';
import { repeats, SEMANTIC_ERROR, scgHistory, targetCgi, withVisit } from '@xnplane/ran';
import type {
  Cause,
  PDUSessionResourceModRqdInfoSNterminated,
  SNodeModificationConfirm,
  SNodeModificationRefuse,
  SNodeModificationRequired,
} from '@xnplane/xnap';
import { demand } from '../association/causes.ts';
import { Endpoints } from '../association/endpoints.ts';
import { psCellItems } from '../association/inputs.ts';
import { about, announce, idsOf, withLeg } from '../association/leg.ts';
import {
  activation,
  type Configuration,
  drbIdsOf,
  type Flow,
  partOf,
  partsAt,
  qfisOf,
  type SessionPart,
  withoutKeys,
} from '../state/configuration.ts';
import { layOut } from '../state/drb-mapping.ts';
import { afterRequiredModification } from '../state/exchanges.ts';
import { orNone, unlessEmpty, without } from '../state/lists.ts';
import { forwardingOffer, offloaded } from '../state/offloading.ts';
import { allowedCells, candidateLists, chooseCandidates, choosePsCell } from './cells.ts';
import { checkDrbWishes } from './flow-plan.ts';
import type { RequiredModification } from './inputs.ts';
import { requireRelease } from './release.ts';
import { drbItems, withScgBearers } from './session-answers.ts';
import { active, type In, OWN, type Secondary, type SecondarySide, type SessionLayout } from './state.ts';

/** 5.2: one procedure at a time. */
export function demandRest({ awaiting, modification, change, ue }: SecondarySide): void {
  demand(!awaiting && !modification && !change, `another procedure for ${ue} is under way`, 'wrong-state');
}

interface Remapping extends SessionLayout {
  readonly before: SessionPart;
  readonly flows: readonly Flow[];
}

/** Checks the host's wishes for the sessions, and throws a `Rejection` for one that cannot be. */
function remappings({ sessions, drbIds }: Configuration, wish: RequiredModification): Remapping[] {
  const wishes = wish.sessions ?? [];
  const named = [...wishes.map(({ session }) => session), ...(wish.release ?? [])];
  const [unknown] = without(
    named,
    sessions.map(({ session }) => session),
  );
  demand(unknown === undefined, `this node does not have session ${unknown}`, 'not-found');
  demand(repeats(named).size === 0, 'a session is named twice');
  const done: Remapping[] = [];
  for (const { session, releaseFlows, drbs, releaseDrbs = [] } of wishes) {
    const [strange] = without(
      releaseDrbs,
      drbIdsOf(partsAt(sessions, 'master').filter((part) => part.session === session)),
    );
    demand(strange === undefined, `session ${session} has no MN-terminated DRB ${strange}`, 'not-found');
    if (!releaseFlows && !drbs) {
      demand(releaseDrbs.length > 0, `nothing is to change in session ${session}`);
      continue;
    }
    const before = partOf(sessions, session, 'secondary');
    demand(before, `this node does not terminate session ${session}`, 'not-allowed');
    const [stranger] = without(releaseFlows ?? [], qfisOf(before.flows));
    demand(stranger === undefined, `session ${session} has no flow ${stranger} here`, 'not-found');
    const flows = before.flows.filter(({ qfi }) => !releaseFlows?.includes(qfi));
    demand(flows.length > 0, `session ${session} would have no flow: release it`);
    const free = without(drbIds, [...drbIdsOf([...without(sessions, [before]), ...done]), ...(wish.spareDrbIds ?? [])]);
    if (drbs) checkDrbWishes(session, drbs, flows, free, before.mcgOffered);
    const [left] = drbs
      ? without(
          qfisOf(flows),
          drbs.flatMap((drb) => drb.flows),
        )
      : [];
    demand(left === undefined, `flow ${left} of session ${session} is on no DRB`);
    const mapping = layOut(flows, drbs ?? before.drbs, free, () => 'scg');
    demand(mapping.unplaced.length === 0, `no DRB id is left for session ${session}: ask for moreDrbIds`, 'exhausted');
    done.push({ session, before, flows, drbs: mapping.drbs });
  }
  const staying = sessions.filter(
    (part) => !wish.release?.includes(part.session) && !done.some(({ before }) => before === part),
  );
  const [needed] = without(wish.spareDrbIds ?? [], without(drbIds, drbIdsOf([...staying, ...done])));
  demand(needed === undefined, `the DRB id ${needed} is not spare`);
  return done;
}

function requiredInfo(
  { session, before, flows, drbs }: Remapping,
  endpoints: Endpoints,
  cause: Cause,
): PDUSessionResourceModRqdInfoSNterminated {
  const { setups, changes, releases } = drbItems(session, before.drbs, drbs, flows, endpoints, cause);
  const gone = without(qfisOf(before.flows), qfisOf(flows));
  return {
    qosFlowsToBeReleasedList: orNone(gone.map((qfi) => ({ qfi, cause }))),
    dataforwardinginfofromSource: forwardingOffer(gone),
    drbsToBeSetupList: orNone(
      setups.map(({ snULPDCPUPTNLInfo, qosFlowsMappedtoDRBSetupResponseSNterminated: mapping, ...item }) => ({
        ...item,
        snULPDCPUPTNLinfo: snULPDCPUPTNLInfo,
        qosFlowsMappedtoDRBModRqdSNterminated: mapping,
      })),
    ),
    drbsToBeModifiedList: orNone(
      changes.map(({ qosFlowsMappedtoDRBSetupResponseSNterminated: mapping, ...item }) => ({
        ...item,
        qosFlowsMappedtoDRBModRqdSNterminated: mapping,
      })),
    ),
    drbsToBeReleased: orNone(releases),
  };
}

/** The IEs for a new PSCell, and for other candidate cells. */
function cellIes(
  { configuration, visits }: SecondarySide,
  { psCell, candidates }: RequiredModification,
  self: Self,
): Partial<SNodeModificationRequired> {
  const { conditional, stored } = configuration;
  const allowed = allowedCells(self, stored);
  if (psCell) choosePsCell(self, allowed, [], psCell);
  const moved = psCell && {
    locationInformationSN: targetCgi(psCell),
    // 8.3.1.2
    scgueHistoryInformation: stored.psCellChangeHistory && scgHistory(withVisit(visits, psCell, self.now), self.now),
  };
  if (candidates === undefined) return { ...moved };
  demand(conditional && conditional.kind !== 'handover', 'no candidate cell is prepared', 'wrong-state');
  const ltm = conditional.kind === 'ltm';
  chooseCandidates(allowed, 8, ltm ? conditional.cells : undefined, candidates);
  demand(ltm || candidates.length > 0, 'a candidate without cells must be released');
  return ltm
    ? {
        ...moved,
        ltmpsCellInformationUpdateReqired: {
          ltmCandidatePSCellToBeCancelled: orNone(psCellItems(without(conditional.cells, candidates))),
        },
      }
    : { ...moved, cpacInformationModRequired: candidateLists(candidates, conditional.kind === 'subsequent-cpac') };
}

export function requireModification({ leg }: In<'active'>, wish: RequiredModification, self: Self): Secondary {
  demandRest(leg);
  const { cause, scg } = wish;
  const remapped = remappings(leg.configuration, wish);
  const released = leg.configuration.sessions.filter(({ session }) => wish.release?.includes(session));
  const endpoints = new Endpoints(self, wish.tunnels);
  const required: SNodeModificationRequired = {
    cause,
    pdcpChangeIndication: wish.refreshKey ? { fromSNGRANNode: 's-ng-ran-node-key-update-required' } : undefined,
    pduSessionToBeModifiedSNModRequired: orNone(
      (wish.sessions ?? []).map(({ session, releaseDrbs }) => {
        const remapping = remapped.find((item) => item.session === session);
        return {
          pduSessionId: session,
          snTerminated: remapping && requiredInfo(remapping, endpoints, cause),
          mnTerminated: releaseDrbs && { drbsToBeReleased: releaseDrbs.map((drbId) => ({ drbId, cause })) },
        };
      }),
    ),
    pduSessionToBeReleasedSNModRequired: unlessEmpty({
      snTerminated: orNone(partsAt(released, 'secondary').map((part) => ({ ...offloaded(part), cause }))),
      mnTerminated: orNone(partsAt(released, 'master').map(({ session }) => ({ pduSessionId: session, cause }))),
    }),
    snToMNContainer: wish.rrcConfig,
    spareDRBIDs: wish.spareDrbIds,
    requiredNumberOfDRBIDs: wish.moreDrbIds,
    scgIndicator: scg === 'released' ? 'released' : undefined,
    scgActivationRequest: activation(scg === 'released' ? undefined : scg),
    ...cellIes(leg, wish, self),
    ...wish.ies,
    ...idsOf(leg, self),
  };
  self.send('SNodeModificationRequired', required);
  self.start('dcOverall', self.config.timersMs.dcOverall, OWN);
  self.hold();
  return active(
    endpoints.keptBy({
      ...leg,
      modification: { required, layouts: remapped.map(({ session, drbs }) => ({ session, drbs })) },
    }),
  );
}

export function modificationConfirmed(
  state: Secondary,
  confirm: SNodeModificationConfirm,
  self: Self,
): Next<Secondary> {
  const { modification, configuration: before, awaiting } = state.leg;
  if (modification === undefined) return state;
  self.stop('dcOverall', OWN);
  // 8.3.4.4
  if (confirm.pduSessionAdmittedModSNModConfirm?.some((item) => !item.snTerminated && !item.mnTerminated)) {
    self.settle({ result: 'failed', cause: SEMANTIC_ERROR });
    return requireRelease(state, { cause: SEMANTIC_ERROR }, self);
  }
  // The confirm also reports on a key that the master sent in between.
  if (awaiting) self.stop('dcOverall');
  const configuration = withScgBearers(
    afterRequiredModification(before, modification.required, confirm),
    modification.layouts,
  );
  const next = withLeg(state, { configuration, modification: undefined, awaiting: undefined, refusalsDue: 0 });
  self.settle({ result: 'modified', ...about(next.leg, self), confirm, configuration: withoutKeys(configuration) });
  announce(next.leg, self);
  return next;
}

export function modificationRefused(state: Secondary, refuse: SNodeModificationRefuse, self: Self): Secondary {
  const { modification, configuration, refusalsDue } = state.leg;
  // It answers an earlier procedure, and not one that has begun since.
  if (refusalsDue > 0) return withLeg(state, { refusalsDue: refusalsDue - 1 });
  if (modification === undefined) return state;
  self.stop('dcOverall', OWN);
  self.settle({ result: 'refused', cause: refuse.cause, rrcConfig: refuse.mnToSNContainer });
  return withLeg(state, { configuration: modification.fallback ?? configuration, modification: undefined });
}
