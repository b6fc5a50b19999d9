/** The master's two requests. Each throws a `Rejection` if it cannot be made, and then holds no tunnel. */

import { Rejection, type Self } from '@xnplane/engine';
import { cellName, neighbours, requireUe, same, type UeContext } from '@xnplane/ran';
import type { Outbound } from '@xnplane/signalling';
import type { CPAInformationRequest, SCPACSecurityConfigItem } from '@xnplane/xnap';
import type { Endpoints } from '../association/endpoints.ts';
import { withBareItems, withItemIes } from '../association/item-ies.ts';
import { idsAtMaster } from '../association/leg.ts';
import { cellFault } from '../association/restrictions.ts';
import { isBarred, newIndicator, requireNotBarred } from '../proposals/emergency-service-support.ts';
import { listedTraces } from '../proposals/enhanced-trace-activation.ts';
import { activation, drbIdsOf, partsAt, type SessionPart, srbTypes } from '../state/configuration.ts';
import { psCellItems } from '../state/exchanges.ts';
import { orNone, unlessEmpty, without } from '../state/lists.ts';
import { requireMdtPart } from '../transfers/trace.ts';
import { contextUpdate, fromContext } from './context-ies.ts';
import type { Modification } from './host-contract.ts';
import { requireUnrestricted } from './restrictions.ts';
import { historyForSecondary } from './secondary-reports.ts';
import {
  BARE_ITEMS,
  modificationItems,
  type ResolvedSession,
  resolveSessions,
  setupItems,
  withOffers,
} from './session-requests.ts';
import { idRange, KEYS_IN_ADVANCE, lastingAmbr, lendDrbIds, secondaryAmbr, takeKeys } from './shares.ts';
import { liveLegs, type MasterEvents, type MasterSide, type RequestedAddition } from './state.ts';
import { traceFor } from './traces.ts';

export interface Built<Request> {
  readonly request: Request;
  readonly skCounter: number | undefined;
}

/** The fewest DRB ids that a secondary with SN-terminated sessions is lent. */
const MIN_LENT_DRB_IDS = 4;

const TRIGGERS = {
  addition: undefined,
  change: 'sn-change',
  'change-required': 'sn-change',
  handover: 'inter-MN-HO',
} as const;

/** The master does not see SCG bearers, so it lends enough for a DRB to each flow. */
function moreDrbIds(
  self: Self<MasterEvents>,
  wanted: readonly ResolvedSession[],
  parts: readonly SessionPart[],
  lent: readonly number[],
): number[] {
  const atSecondary = wanted.filter(({ request }) => request.terminated === 'secondary');
  if (atSecondary.length === 0) return [];
  const others = partsAt(parts, 'secondary').filter((part) => !atSecondary.some(({ before }) => before === part));
  const flows = [...atSecondary, ...others].flatMap((part) => part.flows).length;
  return lendDrbIds(
    self.config,
    [...lent, ...drbIdsOf([...parts, ...wanted])],
    Math.max(MIN_LENT_DRB_IDS, flows) - lent.length,
  );
}

function cpaRequest(
  conditional: RequestedAddition['conditional'],
  keys: readonly SCPACSecurityConfigItem[],
): CPAInformationRequest | undefined {
  if (conditional === undefined || conditional.kind === 'ltm') return undefined;
  return {
    maxNoOfPscells: conditional.maxCells,
    cpacEstimatedArrivalProbability: conditional.arrivalProbability,
    sCPACRequestInfo: conditional.kind === 'subsequent-cpac' ? { sCPACSecurityConfigList: keys } : undefined,
  };
}

export function additionRequest(
  addition: RequestedAddition & { readonly rrcConfig: Uint8Array },
  former: readonly SessionPart[] | undefined,
  endpoints: Endpoints,
  self: Self<MasterEvents>,
): Built<Outbound<'SNodeAdditionRequest'>> {
  const ue = requireUe(self, addition.ue);
  requireUnrestricted(self, addition);
  requireMdtPart(self.neighbour, addition.ies?.traceActivation);
  const requests =
    addition.sessions ??
    ue.sessions
      .filter((session) => !isBarred(self, ue, session))
      .map(({ pduSessionId }) => ({ session: pduSessionId, terminated: 'secondary' as const }));
  const wanted = resolveSessions(
    self,
    ue,
    withOffers(ue, requests, addition.offers ?? addition.source?.offers),
    [],
    addition.drbIds ?? [],
  );
  requireNotBarred(self, ue, wanted);
  if (wanted.length === 0 && !ue.stored.iabNodeIndication)
    throw new Rejection('not-allowed', 'only an IAB-node can do without a session');
  const availableDRBIDs = orNone(addition.drbIds ?? moreDrbIds(self, wanted, [], []));
  const terminates = wanted.some(({ request }) => request.terminated === 'secondary');
  if (!availableDRBIDs && terminates) throw new Rejection('exhausted', 'no DRB id is left to lend');
  const ambr = secondaryAmbr(self.config, ue, addition.ambr);
  const { conditional } = addition;
  const trace = ue.stored.traceActivation ?? listedTraces(self.config, ue)[0];
  const [key, ...inAdvance] = takeKeys(
    self,
    ue.id,
    conditional?.kind === 'subsequent-cpac' ? 1 + KEYS_IN_ADVANCE : 1,
  ) as [SCPACSecurityConfigItem];
  const request: Outbound<'SNodeAdditionRequest'> = {
    sourceSNToTargetSNQMCInfo: addition.source?.qmc,
    ...addition.inherited,
    ...fromContext(self.config, ue),
    ...addition.iesByHost,
    ueHistoryInformation: historyForSecondary(ue, self.now),
    // 8.3.1.2: a Trace Activation that was received for the UE is always passed on.
    traceActivation: trace && traceFor(self.neighbour, trace),
    sourceMNGRANnodeID: addition.source && self.get(neighbours, addition.source.neighbour)?.id,
    sNgRANnodeSecurityKey: key.sNgRANnodeSecurityKey,
    sNGRANnodeUEAMBR: ambr,
    // The list is mandatory, and is ignored beside No PDU Session Indication.
    pduSessionToBeAddedAddReq: orNone(setupItems(self, ue, wanted, endpoints, former)) ?? [
      { pduSessionId: 0, sNSSAI: { sst: 0 } },
    ],
    noPDUSessionIndication: wanted.length === 0 ? 'true' : undefined,
    mnToSNContainer: addition.rrcConfig,
    // 9.1.2.1: ifSNterminated.
    availableDRBIDs: terminates ? availableDRBIDs : undefined,
    requestedSplitSRB: srbTypes(addition.splitSrbs ?? []),
    desiredActNotificationLevel: addition.activityLevel,
    sNGRANnodeAdditionTriggerInd: TRIGGERS[addition.trigger],
    scgActivationRequest: activation(addition.scg),
    cpaInformationRequest: cpaRequest(conditional, inAdvance),
    ltmpsCellInformationAddReq:
      conditional?.kind === 'ltm'
        ? {
            ltmRequestIndication: 'request',
            maxNrofPSCellsToPrepare: conditional.maxCells,

            proposedLTMNoSecurityChangeIDList: [freeSecurityId(ue, self)],
            ...addition.ltm,
            // 8.2.1.2: no cell is suggested that the UE may not use.
            suggestedLTMCandidatePSCellList: (
              addition.ltm?.suggestedLTMCandidatePSCellList ?? psCellItems(conditional.cells)
            ).filter(({ pscellId }) => !cellFault(self, ue.stored.mrl, cellName({ nr: pscellId }))),
          }
        : undefined,
    ...addition.ies,
    mNGRANnodeUEXnAPID: self.localId,
  };
  return {
    request: withItemIes('SNodeAdditionRequest', request, addition.itemIes, endpoints),
    skCounter: addition.ies?.sNgRANnodeSecurityKey ? undefined : key.skCounter,
  };
}

/** Cells with one id are switched between without a new key, so each secondary of a UE needs its own. */
function freeSecurityId(ue: UeContext, self: Self<MasterEvents>): number {
  const taken = liveLegs(self, ue.id).flatMap(({ state }) => state.leg.ltmSecurityId ?? []);
  return without(idRange(1, 9), taken)[0] ?? 9;
}

export function modificationRequest(
  leg: MasterSide,
  requested: Modification,
  endpoints: Endpoints,
  self: Self<MasterEvents>,
): Built<Outbound<'SNodeModificationRequest'>> {
  const ue = requireUe(self, leg.ue);
  const { sessions, drbIds, splitSrbs, conditional } = leg.configuration;
  const [unknown] = without(
    requested.release ?? [],
    sessions.map(({ session }) => session),
  );
  if (unknown !== undefined) throw new Rejection('not-found', `the secondary does not have session ${unknown}`);
  const [unprepared] = without(requested.cancelLtmCells ?? [], conditional?.kind === 'ltm' ? conditional.cells : []);
  if (unprepared !== undefined) throw new Rejection('not-found', `${unprepared} is no LTM candidate`);
  const parts = sessions.filter(({ session }) => !requested.release?.includes(session));
  const [inUse] = drbIdsOf(partsAt(parts, 'master')).filter((drb) => requested.drbIds?.includes(drb));
  if (inUse !== undefined) throw new Rejection('invalid', `the DRB id ${inUse} is not free`);
  const wanted = resolveSessions(self, ue, requested.sessions ?? [], parts, [...drbIds, ...(requested.drbIds ?? [])]);
  requireNotBarred(self, ue, wanted);
  const share = leg.configuration.ambr;
  const due = secondaryAmbr(self.config, ue, requested.ambr ?? lastingAmbr(share, leg.sharesByHost, ue));
  const ambr = requested.ambr || (!requested.triggered && !same(due, share)) ? due : undefined;
  // A step within the secondary's own procedure may be undone with it.
  const update = requested.triggered ? {} : contextUpdate(self.config, ue, leg.configuration.stored, leg.overruled);
  const subsequent = requested.conditional?.kind === 'subsequent-cpac';
  if (subsequent && requested.refreshKey)
    throw new Rejection('invalid', 'the keys of subsequent CPAC come with conditional, not with refreshKey');
  const keys = takeKeys(self, ue.id, subsequent ? KEYS_IN_ADVANCE : requested.refreshKey ? 1 : 0);
  const key = subsequent || requested.ies?.ueContextInfoSNModRequest?.sNgRANnodeSecurityKey ? undefined : keys[0];
  const secondary = self.get(neighbours, self.neighbour)?.id;
  const request: Outbound<'SNodeModificationRequest'> = {
    ...update,
    cause: requested.cause,
    mnToSNContainer: requested.rrcConfig,
    scgConfigurationQuery: requested.query ? 'true' : undefined,
    requestedSplitSRB: srbTypes(without(requested.splitSrbs ?? [], splitSrbs)),
    requestedSplitSRBrelease: requested.splitSrbs && srbTypes(without(splitSrbs, requested.splitSrbs)),
    desiredActNotificationLevel: requested.activityLevel,
    additionalDRBIDs: orNone(requested.drbIds ?? moreDrbIds(self, wanted, parts, drbIds)),
    snTriggered: requested.triggered ? 'true' : undefined,
    scgActivationRequest: activation(requested.scg),
    cpaInformationModReq: cpaRequest(requested.conditional, keys),
    ltmpsCellInformationUpdateReq: requested.cancelLtmCells &&
      secondary && {
        multipleSNList: [{ sNGRANnodeID: secondary }],
        ltmCandidatePSCellToBeCancelled: psCellItems(requested.cancelLtmCells),
      },
    emergencyServiceSupport: newIndicator(ue, leg.configuration.stored),
    ...requested.ies,
    ueContextInfoSNModRequest: unlessEmpty({
      ...update.ueContextInfoSNModRequest,
      sNgRANnodeSecurityKey: key?.sNgRANnodeSecurityKey,
      sNgRANnodeUEAMBR: ambr,
      lowerLayerPresenceStatusChange: requested.lowerLayers,
      pduSessionResourceToBeAdded: orNone(setupItems(self, ue, wanted, endpoints)),
      pduSessionResourceToBeModified: orNone(
        withBareItems(modificationItems(wanted, endpoints), parts, requested.itemIes, BARE_ITEMS),
      ),
      pduSessionResourceToBeReleased: requested.release && {
        pduSessionList: requested.release.map((pduSessionId) => ({ pduSessionId, cause: requested.cause })),
      },
      ...requested.ies?.ueContextInfoSNModRequest,
    }),
    ...idsAtMaster(self),
  };
  return {
    request: withItemIes('SNodeModificationRequest', request, requested.itemIes, endpoints),
    skCounter: key?.skCounter,
  };
}
