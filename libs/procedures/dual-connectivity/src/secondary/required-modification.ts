/**
 * The secondary node's own modification (TS 38.423 8.3.4). Nothing changes here until the master confirms.
 *
 *   S-NODE MODIFICATION REQUIRED ──▶        starts TXnDCoverall
 *   ◀── CONFIRM | REFUSE
 */

import { type Next, Rejection, type Self } from '@xnplane/engine';
import { repeats, SEMANTIC_ERROR, scgHistory, targetCgi, withVisit } from '@xnplane/ran';
import type { Outbound } from '@xnplane/signalling';
import type {
  Cause,
  PDUSessionResourceModRqdInfoSNterminated,
  PDUSessionToBeModifiedSNModRequiredItem,
  SNodeModificationConfirm,
  SNodeModificationRefuse,
  SNodeModificationRequired,
} from '@xnplane/xnap';
import { Endpoints } from '../association/endpoints.ts';
import { type BareItems, withBareItems, withDrb, withItemIes } from '../association/item-ies.ts';
import { about, announce, idsAtSecondary, withLeg } from '../association/leg.ts';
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
import { afterRequiredModification, psCellItems } from '../state/exchanges.ts';
import { orNone, unlessEmpty, without } from '../state/lists.ts';
import { forwardingOffer, offloaded } from '../state/offloading.ts';
import { allowedCells, candidateLists, chooseCandidates, choosePsCell } from './cells.ts';
import { checkDrbRequests } from './flow-plan.ts';
import type { RequiredModification } from './host-contract.ts';
import { requireRelease } from './release.ts';
import { drbItems, withScgBearers } from './session-answers.ts';
import {
  type In,
  OWN,
  type Secondary,
  type SecondaryEvents,
  type SecondarySide,
  type SessionLayout,
  type Unconfirmed,
} from './state.ts';
import { enterActive, reconfigure } from './transitions.ts';

/** 5.2: one procedure at a time. */
export function requireIdle({ awaiting, modification, change, ue }: SecondarySide): void {
  if (awaiting || modification || change)
    throw new Rejection('wrong-state', `another procedure for ${ue} is under way`);
}

interface Remapping extends SessionLayout {
  readonly before: SessionPart;
  readonly flows: readonly Flow[];
}

/** Checks what the host requests for each session, and throws a `Rejection` if that cannot be met. */
function remappings({ sessions, drbIds }: Configuration, request: RequiredModification): Remapping[] {
  const requests = request.sessions ?? [];
  const named = [...requests.map(({ session }) => session), ...(request.release ?? [])];
  const [unknown] = without(
    named,
    sessions.map(({ session }) => session),
  );
  if (unknown !== undefined) throw new Rejection('not-found', `this node does not have session ${unknown}`);
  if (repeats(named).size > 0) throw new Rejection('invalid', 'a session is named twice');
  const done: Remapping[] = [];
  for (const { session, releaseFlows, drbs, releaseDrbs = [] } of requests) {
    const [strange] = without(
      releaseDrbs,
      drbIdsOf(partsAt(sessions, 'master').filter((part) => part.session === session)),
    );
    if (strange !== undefined)
      throw new Rejection('not-found', `session ${session} has no MN-terminated DRB ${strange}`);
    if (!releaseFlows && !drbs) {
      if (releaseDrbs.length === 0) throw new Rejection('invalid', `nothing is to change in session ${session}`);
      continue;
    }
    const before = partOf(sessions, session, 'secondary');
    if (!before) throw new Rejection('not-allowed', `this node does not terminate session ${session}`);
    const [stranger] = without(releaseFlows ?? [], qfisOf(before.flows));
    if (stranger !== undefined) throw new Rejection('not-found', `session ${session} has no flow ${stranger} here`);
    const flows = before.flows.filter(({ qfi }) => !releaseFlows?.includes(qfi));
    if (flows.length === 0) throw new Rejection('invalid', `session ${session} would have no flow: release it`);
    const free = without(drbIds, [
      ...drbIdsOf([...without(sessions, [before]), ...done]),
      ...(request.spareDrbIds ?? []),
    ]);
    if (drbs) checkDrbRequests(session, drbs, flows, free, before.mcgOffered);
    const [left] = drbs
      ? without(
          qfisOf(flows),
          drbs.flatMap((drb) => drb.flows),
        )
      : [];
    if (left !== undefined) throw new Rejection('invalid', `flow ${left} of session ${session} is on no DRB`);
    const mapping = layOut(flows, drbs ?? before.drbs, free, () => 'scg');
    if (mapping.unplaced.length > 0)
      throw new Rejection('exhausted', `no DRB id is left for session ${session}: ask for moreDrbIds`);
    done.push({ session, before, flows, drbs: mapping.drbs });
  }
  const staying = sessions.filter(
    (part) => !request.release?.includes(part.session) && !done.some(({ before }) => before === part),
  );
  const [needed] = without(request.spareDrbIds ?? [], without(drbIds, drbIdsOf([...staying, ...done])));
  if (needed !== undefined) throw new Rejection('invalid', `the DRB id ${needed} is not spare`);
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

/** The items that change nothing, for a session or DRB that is named only to give it an IE. */
const BARE_ITEMS: BareItems<PDUSessionToBeModifiedSNModRequiredItem> = {
  secondary: (info, _, drb) => ({
    ...info,
    drbsToBeModifiedList: withDrb(info?.drbsToBeModifiedList, drb && { drbID: drb.drb }),
  }),
  master: (info, _, drb) => ({
    ...info,
    drbsToBeModified: withDrb(
      info?.drbsToBeModified,
      drb?.secondaryTunnel && { drbID: drb.drb, snDLSCGUPTNLInfo: drb.secondaryTunnel },
    ),
  }),
};

/** The IEs for a new PSCell, and for other candidate cells. */
function cellIes(
  { configuration, visits }: SecondarySide,
  { psCell, candidates }: RequiredModification,
  self: Self<SecondaryEvents>,
): Partial<SNodeModificationRequired> {
  const { conditional, stored } = configuration;
  const allowed = allowedCells(self, stored, configuration.psCell);
  if (psCell) choosePsCell(self, allowed, [], psCell);
  const moved = psCell && {
    locationInformationSN: targetCgi(psCell),
    // 8.3.1.2: the master has subscribed to changes of the PSCell.
    scgueHistoryInformation: stored.psCellChangeHistory && scgHistory(withVisit(visits, psCell, self.now), self.now),
  };
  if (candidates === undefined) return { ...moved };
  if (!conditional || conditional.kind === 'handover')
    throw new Rejection('wrong-state', 'no candidate cell is prepared');
  const ltm = conditional.kind === 'ltm';
  chooseCandidates(allowed, 8, ltm ? conditional.cells : undefined, candidates);
  if (!ltm && candidates.length === 0) throw new Rejection('invalid', 'a candidate without cells must be released');
  return ltm
    ? {
        ...moved,
        ltmpsCellInformationUpdateReqired: {
          ltmCandidatePSCellToBeCancelled: orNone(psCellItems(without(conditional.cells, candidates))),
        },
      }
    : { ...moved, cpacInformationModRequired: candidateLists(candidates, conditional.kind === 'subsequent-cpac') };
}

export function requireModification(
  { leg }: In<'active'>,
  request: RequiredModification,
  self: Self<SecondaryEvents>,
): Secondary {
  requireIdle(leg);
  const { cause, scg } = request;
  const remapped = remappings(leg.configuration, request);
  const released = leg.configuration.sessions.filter(({ session }) => request.release?.includes(session));
  const endpoints = new Endpoints(self, request.tunnels);
  const items = (request.sessions ?? []).map(({ session, releaseDrbs }): PDUSessionToBeModifiedSNModRequiredItem => {
    const remapping = remapped.find((item) => item.session === session);
    return {
      pduSessionId: session,
      snTerminated: remapping && requiredInfo(remapping, endpoints, cause),
      mnTerminated: releaseDrbs && { drbsToBeReleased: releaseDrbs.map((drbId) => ({ drbId, cause })) },
    };
  });
  const staying = without(leg.configuration.sessions, released);
  const proposed: Outbound<'SNodeModificationRequired'> = {
    cause,
    pdcpChangeIndication: request.refreshKey ? { fromSNGRANNode: 's-ng-ran-node-key-update-required' } : undefined,
    pduSessionToBeModifiedSNModRequired: orNone(withBareItems(items, staying, request.itemIes, BARE_ITEMS)),
    pduSessionToBeReleasedSNModRequired: unlessEmpty({
      snTerminated: orNone(partsAt(released, 'secondary').map((part) => ({ ...offloaded(part), cause }))),
      mnTerminated: orNone(partsAt(released, 'master').map(({ session }) => ({ pduSessionId: session, cause }))),
    }),
    snToMNContainer: request.rrcConfig,
    rrcConfigIndication: request.rrcConfigKind && `${request.rrcConfigKind}-config`,
    spareDRBIDs: request.spareDrbIds,
    requiredNumberOfDRBIDs: request.moreDrbIds,
    scgIndicator: scg === 'released' ? 'released' : undefined,
    scgActivationRequest: activation(scg === 'released' ? undefined : scg),
    ...cellIes(leg, request, self),
    ...request.ies,
    ...idsAtSecondary(self),
  };
  const required = withItemIes('SNodeModificationRequired', proposed, request.itemIes, endpoints);
  self.send('SNodeModificationRequired', required);
  self.start('dcOverall', self.config.timersMs.dcOverall, OWN);
  self.hold();
  return enterActive(
    endpoints.keptBy({
      ...leg,
      modification: { required, layouts: remapped.map(({ session, drbs }) => ({ session, drbs })) },
    }),
    self,
  );
}

export function modificationConfirmed(
  state: Secondary,
  confirm: SNodeModificationConfirm,
  self: Self<SecondaryEvents>,
): Next<Secondary> {
  const { modification, configuration: before, awaiting } = state.leg;
  // The master has answered the modification that we took for overtaken, so no refusal is to come.
  if (modification === undefined) return withLeg(state, { refusalsDue: 0 });
  self.stop('dcOverall', OWN);
  // 8.3.4.4: a confirmed session without its info releases this node.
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
  const next = reconfigure(
    state,
    { configuration, modification: undefined, awaiting: undefined, refusalsDue: 0 },
    self,
  );
  self.settle({ result: 'modified', ...about(next.leg, self), confirm, configuration: withoutKeys(configuration) });
  announce(next.leg, self);
  return next;
}

export function modificationRefused(
  state: Secondary,
  refuse: SNodeModificationRefuse,
  self: Self<SecondaryEvents>,
): Secondary {
  const { modification, refusalsDue } = state.leg;
  const refused = { result: 'refused', cause: refuse.cause, rrcConfig: refuse.mnToSNContainer } as const;
  // This refusal answers a modification that the master's overtook. If no other answer comes, it was for a later one.
  if (refusalsDue > 0)
    return withLeg(state, {
      refusalsDue: refusalsDue - 1,
      modification: modification && { ...modification, likelyEnd: refused },
    });
  if (modification === undefined) return state;
  return endUnconfirmed(state, modification.likelyEnd?.result === 'overtaken' ? modification.likelyEnd : refused, self);
}

export function endUnconfirmed(state: Secondary, outcome: Unconfirmed, self: Self<SecondaryEvents>): Secondary {
  const { modification, configuration } = state.leg;
  self.stop('dcOverall', OWN);
  self.settle(outcome);
  return reconfigure(state, { configuration: modification?.fallback ?? configuration, modification: undefined }, self);
}
