/** The master's two requests. Each is checked in full, and throws a `Rejection`, before it takes a key or a tunnel. */

import type { Self } from '@xnplane/engine';
import { globalCellId, neighbours, pick, requireUe, type UeContext } from '@xnplane/ran';
import type {
  CPAInformationRequest,
  SCPACSecurityConfigItem,
  SNodeAdditionRequest,
  SNodeModificationRequest,
} from '@xnplane/xnap';
import { demand } from '../association/causes.ts';
import type { Endpoints } from '../association/endpoints.ts';
import { psCellItems } from '../association/inputs.ts';
import { idsOf } from '../association/leg.ts';
import { isBarred, newIndicator, requireNotBarred } from '../proposals/emergency-service-support.ts';
import { activation, drbIdsOf, partsAt, type SessionPart, srbTypes } from '../state/configuration.ts';
import { orNone, unlessEmpty, without } from '../state/lists.ts';
import type { Modification } from './inputs.ts';
import { modificationItems, resolveWishes, setupItems, type Wanted } from './session-requests.ts';
import { idRange, KEYS_IN_ADVANCE, lendDrbIds, secondaryAmbr, takeKeys } from './shares.ts';
import { liveLegs, type MasterSide, type Order } from './state.ts';

export interface Built<Request> {
  readonly request: Request;
  readonly skCounter: number | undefined;
}

/** The fewest DRB ids that a secondary with SN-terminated sessions is lent. */
const FEWEST_LENT = 4;

const TRIGGERS = {
  addition: undefined,
  change: 'sn-change',
  'change-required': 'sn-change',
  handover: 'inter-MN-HO',
} as const;

/** The master does not see SCG bearers, so it lends enough for a DRB to each flow. */
function moreDrbIds(
  self: Self,
  wanted: readonly Wanted[],
  parts: readonly SessionPart[],
  lent: readonly number[],
): number[] {
  const atSecondary = wanted.filter(({ wish }) => wish.terminated === 'secondary');
  if (atSecondary.length === 0) return [];
  const others = partsAt(parts, 'secondary').filter((part) => !atSecondary.some(({ before }) => before === part));
  const flows = [...atSecondary, ...others].flatMap((part) => part.flows).length;
  return lendDrbIds(
    self.config,
    [...lent, ...drbIdsOf([...parts, ...wanted])],
    Math.max(FEWEST_LENT, flows) - lent.length,
  );
}

function cpaRequest(
  conditional: Order['conditional'],
  keys: readonly SCPACSecurityConfigItem[],
): CPAInformationRequest | undefined {
  if (conditional === undefined || conditional.kind === 'ltm') return undefined;
  return {
    maxNoOfPscells: conditional.maxCells,
    cpacEstimatedArrivalProbability: conditional.arrivalProbability,
    sCPACRequestInfo: conditional.kind === 'subsequent-cpac' ? { sCPACSecurityConfigList: keys } : undefined,
  };
}

function fromContext({
  stored,
  history,
  cell,
  security,
}: UeContext): Pick<SNodeAdditionRequest, 'ueSecurityCapabilities'> & Partial<SNodeAdditionRequest> {
  return {
    // 8.3.1.2: a Trace Activation that was received for the UE is always passed on.
    ...pick(stored, [
      'traceActivation',
      'maskedIMEISV',
      'ueRadioCapabilityID',
      'ueHistoryInformationFromTheUE',
      'iabNodeIndication',
      'iabAuthorizationStatus',
      'emergencyServiceSupport',
    ]),
    ueSecurityCapabilities: security.capabilities,
    mobilityRestrictionList: stored.mrl,
    indexToRatFrequSelectionPriority: stored.indexToRatFrequencySelectionPriority,
    managementBasedMDTPLMNList: stored.mdtplmnList,
    ueHistoryInformation: orNone(history),
    pCellID: globalCellId(cell),
  };
}

export function additionRequest(
  order: Order & { readonly rrcConfig: Uint8Array },
  endpoints: Endpoints,
  self: Self,
): Built<SNodeAdditionRequest> {
  const ue = requireUe(self, order.ue);
  const wishes =
    order.sessions ??
    ue.sessions
      .filter((session) => !isBarred(self, ue, session))
      .map(({ pduSessionId }) => ({ session: pduSessionId, terminated: 'secondary' as const }));
  const wanted = resolveWishes(self, ue, wishes, [], order.drbIds ?? []);
  requireNotBarred(self, ue, wanted);
  demand(wanted.length > 0 || ue.stored.iabNodeIndication, 'only an IAB-node can do without a session', 'not-allowed');
  const availableDRBIDs = orNone(order.drbIds ?? moreDrbIds(self, wanted, [], []));
  const terminates = wanted.some(({ wish }) => wish.terminated === 'secondary');
  demand(availableDRBIDs || !terminates, 'no DRB id is left to lend', 'exhausted');
  const ambr = secondaryAmbr(self.config, ue, order.ambr);
  const { conditional } = order;
  const [key, ...inAdvance] = takeKeys(
    self,
    ue.id,
    conditional?.kind === 'subsequent-cpac' ? 1 + KEYS_IN_ADVANCE : 1,
  ) as [SCPACSecurityConfigItem];
  const request: SNodeAdditionRequest = {
    ...fromContext(ue),
    sNgRANnodeSecurityKey: key.sNgRANnodeSecurityKey,
    sNGRANnodeUEAMBR: ambr,
    // The list is mandatory, and is ignored beside No PDU Session Indication.
    pduSessionToBeAddedAddReq: orNone(setupItems(self, ue, wanted, endpoints)) ?? [
      { pduSessionId: 0, sNSSAI: { sst: 0 } },
    ],
    noPDUSessionIndication: wanted.length === 0 ? 'true' : undefined,
    mnToSNContainer: order.rrcConfig,
    // 9.1.2.1: ifSNterminated.
    availableDRBIDs: terminates ? availableDRBIDs : undefined,
    requestedSplitSRB: srbTypes(order.splitSrbs ?? []),
    desiredActNotificationLevel: order.activityLevel,
    sNGRANnodeAdditionTriggerInd: TRIGGERS[order.trigger],
    scgActivationRequest: activation(order.scg),
    cpaInformationRequest: cpaRequest(conditional, inAdvance),
    ltmpsCellInformationAddReq:
      conditional?.kind === 'ltm'
        ? {
            ltmRequestIndication: 'request',
            maxNrofPSCellsToPrepare: conditional.maxCells,
            suggestedLTMCandidatePSCellList: psCellItems(conditional.cells),
            proposedLTMNoSecurityChangeIDList: [freeSecurityId(ue, self)],
          }
        : undefined,
    ...order.ies,
    mNGRANnodeUEXnAPID: self.localId,
  };
  return { request, skCounter: order.ies?.sNgRANnodeSecurityKey ? undefined : key.skCounter };
}

/** Cells with one id are switched between without a new key, so each secondary of a UE needs its own. */
function freeSecurityId(ue: UeContext, self: Self): number {
  const taken = liveLegs(self, ue.id).flatMap(({ state }) => state.leg.ltmSecurityId ?? []);
  return without(idRange(1, 9), taken)[0] ?? 9;
}

export function modificationRequest(
  leg: MasterSide,
  wish: Modification,
  endpoints: Endpoints,
  self: Self,
): Built<SNodeModificationRequest> {
  const ue = requireUe(self, leg.ue);
  const { sessions, drbIds, splitSrbs, conditional } = leg.configuration;
  const [unknown] = without(
    wish.release ?? [],
    sessions.map(({ session }) => session),
  );
  demand(unknown === undefined, `the secondary does not have session ${unknown}`, 'not-found');
  const [unprepared] = without(wish.cancelLtmCells ?? [], conditional?.kind === 'ltm' ? conditional.cells : []);
  demand(unprepared === undefined, `${unprepared} is no LTM candidate`, 'not-found');
  const parts = sessions.filter(({ session }) => !wish.release?.includes(session));
  const [inUse] = drbIdsOf(partsAt(parts, 'master')).filter((drb) => wish.drbIds?.includes(drb));
  demand(inUse === undefined, `the DRB id ${inUse} is not free`);
  const wanted = resolveWishes(self, ue, wish.sessions ?? [], parts, [...drbIds, ...(wish.drbIds ?? [])]);
  requireNotBarred(self, ue, wanted);
  const ambr = wish.ambr && secondaryAmbr(self.config, ue, wish.ambr);
  const subsequent = wish.conditional?.kind === 'subsequent-cpac';
  demand(!(subsequent && wish.refreshKey), 'the keys of subsequent CPAC come with conditional, not with refreshKey');
  const keys = takeKeys(self, ue.id, subsequent ? KEYS_IN_ADVANCE : wish.refreshKey ? 1 : 0);
  const key = subsequent || wish.ies?.ueContextInfoSNModRequest?.sNgRANnodeSecurityKey ? undefined : keys[0];
  const secondary = self.get(neighbours, self.neighbour)?.id;
  const request: SNodeModificationRequest = {
    cause: wish.cause,
    mnToSNContainer: wish.rrcConfig,
    scgConfigurationQuery: wish.query ? 'true' : undefined,
    requestedSplitSRB: srbTypes(without(wish.splitSrbs ?? [], splitSrbs)),
    requestedSplitSRBrelease: wish.splitSrbs && srbTypes(without(splitSrbs, wish.splitSrbs)),
    desiredActNotificationLevel: wish.activityLevel,
    additionalDRBIDs: orNone(wish.drbIds ?? moreDrbIds(self, wanted, parts, drbIds)),
    snTriggered: wish.triggered ? 'true' : undefined,
    scgActivationRequest: activation(wish.scg),
    cpaInformationModReq: cpaRequest(wish.conditional, keys),
    ltmpsCellInformationUpdateReq: wish.cancelLtmCells &&
      secondary && {
        multipleSNList: [{ sNGRANnodeID: secondary }],
        ltmCandidatePSCellToBeCancelled: psCellItems(wish.cancelLtmCells),
      },
    emergencyServiceSupport: newIndicator(ue, leg.configuration.stored),
    ...wish.ies,
    ueContextInfoSNModRequest: unlessEmpty({
      sNgRANnodeSecurityKey: key?.sNgRANnodeSecurityKey,
      sNgRANnodeUEAMBR: ambr,
      lowerLayerPresenceStatusChange: wish.lowerLayers,
      pduSessionResourceToBeAdded: orNone(setupItems(self, ue, wanted, endpoints)),
      pduSessionResourceToBeModified: orNone(modificationItems(wanted, endpoints)),
      pduSessionResourceToBeReleased: wish.release && {
        pduSessionList: wish.release.map((pduSessionId) => ({ pduSessionId, cause: wish.cause })),
      },
      ...wish.ies?.ueContextInfoSNModRequest,
    }),
    ...idsOf(leg, self),
  };
  return { request, skCounter: key?.skCounter };
}
