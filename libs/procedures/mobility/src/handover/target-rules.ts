import type { Step } from '@xnplane/engine';
import {
  type Algorithms,
  admitSessions,
  cellName,
  chooseAlgorithms,
  isExempt,
  networksOfOwnCell,
  npnAllows,
  ownCell,
  sameSlice,
  servingAccess,
  slicesOf,
} from '@xnplane/ran';
import type { Cause, CauseRadioNetworkLayer, HandoverRequest, SNSSAI } from '@xnplane/xnap';
import { restrictionsIn } from '../context/restriction-container.ts';
import { isIabNode, NO_SESSIONS, nothingAdmitted, type SessionAdmission } from '../context/sessions.ts';
import type { HandoverKind } from './host-contract.ts';

export type Verdict =
  | { readonly cause: Cause }
  | { readonly cause?: undefined; readonly algorithms: Algorithms; readonly admission: SessionAdmission };

export function kindOf(request: HandoverRequest): HandoverKind {
  if (request.choinformationReq) return 'conditional';
  return request.ltmHandoverInformationRequest ? 'ltm' : 'immediate';
}

/** 8.2.1.2: No PDU Session Indication counts for an IAB node only. */
export function hasNoSessions(request: HandoverRequest): boolean {
  return isIabNode(request) && request.noPDUSessionIndication !== undefined;
}

const refused = (radioNetwork: CauseRadioNetworkLayer): Verdict => ({ cause: { radioNetwork } });

/** The protocol's own rules for a HANDOVER REQUEST (8.2.1.2 to 8.2.1.4). They run before the host is asked. */
export function judgeRequest(step: Step, request: HandoverRequest): Verdict {
  const { config } = step;
  const info = request.ueContextInfoHORequest;
  const sessions = hasNoSessions(request) ? [] : info.pduSessionResourcesToBeSetupList;
  const cell = ownCell(step, cellName(request.targetCellGlobalID));
  // No UE can be served in a cell that is not on the air.
  if (cell === undefined || cell.dormant) return refused('cell-not-available');
  // An acknowledge could not answer both, and LTM has NR cells only.
  if (request.ltmHandoverInformationRequest && (request.choinformationReq || config.node.type !== 'gnb'))
    return { cause: { protocol: 'semantic-error' } };
  const mrl = restrictionsIn(info);
  if (!isExempt(config, sessions)) {
    // A cell can serve a UE only in a network that it broadcasts. The source has selected the UE's network and made it
    // the serving one of the restriction list (TS 38.300 9.4). Without a list, it is the network of the UE's AMF.
    const plmns = mrl ? [mrl.servingPLMN, ...(mrl.equivalentPLMNs ?? [])] : [request.guami.plmnID];
    const snpns = mrl?.npnMobilityInformation?.snpnMobilityInformation?.equivalentSNPNs ?? [];
    const networks = networksOfOwnCell(cell).filter(
      ({ plmn }) => plmns.includes(plmn) || snpns.some(({ plmnID }) => plmnID === plmn),
    );
    if (networks.length === 0) return refused('handover-target-not-allowed');
    // 8.2.1.2: the list applies at the target too, and without it a UE has no access to a non-public network.
    if (!networks.some((network) => npnAllows(mrl, network))) return refused('npn-access-denied');
  }
  const algorithms = chooseAlgorithms(config, info.ueSecurityCapabilities);
  // 8.2.1.4
  if (algorithms === undefined) return refused('encryption-and-or-integrity-protection-algorithms-not-supported');
  if (sessions.length === 0) return { algorithms, admission: NO_SESSIONS };
  // A shared cell may be in another tracking area for each PLMN, and the slices are those of the UE's.
  const access = servingAccess(step, { cell: cell.name, guami: request.guami, stored: { mrl } });
  const tac = access && slicesOf(step, access.tac).length > 0 ? access.tac : cell.tac;
  if (sessions.some(({ sNSSAI }) => isUnservedBackhaul(step, tac, sNSSAI)))
    return refused('slice-not-supported-by-NG-RAN');
  const admission = admitSessions(step, tac, algorithms, sessions);
  const cause = nothingAdmitted(admission);
  return cause ? { cause } : { algorithms, admission };
}

/** 8.2.1.3: a WAB-MT is of no use without its backhaul, so it is not admitted in part. */
function isUnservedBackhaul(step: Step, tac: number, slice: SNSSAI): boolean {
  const isBackhaul = step.config.mobility.wabSlices.some(({ sst, sd }) =>
    sameSlice({ sst, sd: sd === undefined ? undefined : Number.parseInt(sd, 16) }, slice),
  );
  return isBackhaul && !slicesOf(step, tac).some((served) => sameSlice(served, slice));
}
