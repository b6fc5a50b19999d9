/** NGAP's HANDOVER REQUEST in the form of XnAP's, so that one set of rules and one question admit both. */
import type { BitString } from '@xnplane/aper';
import type { Step } from '@xnplane/engine';
import type * as Ng from '@xnplane/ngap';
import {
  type Access,
  isExempt,
  keyForTarget,
  lacksAmbr,
  measuredArfcn,
  networksOfOwnCell,
  npnAllows,
  ownCell,
  pick,
  type Refusal,
  SEMANTIC_ERROR,
  STORED_OF_CONTEXT,
  STORED_OF_REQUEST,
  targetCgi,
} from '@xnplane/ran';
import type * as Xn from '@xnplane/xnap';
import { xnapCause } from '../values/causes.ts';
import { toXnap } from '../values/counterparts.ts';
import { addressText, amfAddress, cellNameOfNgapCgi, xnapCapabilities, xnapHistory } from '../values/values.ts';
import type { ForwardingSource } from './host-contract.ts';
import { multicastOf } from './multicast.ts';
import { sessionOf } from './sessions.ts';
import { storedOf } from './stored-ies.ts';

export type Container = Ng.SourceNGRANNodeToTargetNGRANNodeTransparentContainer;

/** What the acknowledge needs of the request, and XnAP's form cannot hold. */
export interface Offered {
  /** The flows for which the source proposes to forward downlink data. `eRab` is set for direct forwarding from EPS. */
  readonly flows: readonly { readonly session: number; readonly flow: number; readonly eRab?: number | undefined }[];
  readonly sources: readonly ForwardingSource[];
  /** For a UE that comes from EPS into a CAG cell. */
  readonly cags?: readonly number[] | undefined;
}

export type Reading =
  | { readonly cause: Ng.Cause; readonly cagCell?: Ng.CellCAGInformation | undefined }
  | { readonly cause?: undefined; readonly request: Xn.HandoverRequest; readonly offered: Offered };

export function readRequest(step: Step, amf: string, ng: Ng.HandoverRequest, container: Container): Reading {
  if (ng.handoverType !== 'intra5gs' && ng.handoverType !== 'eps-to-5gs') return { cause: SEMANTIC_ERROR };
  const cell = ownCell(step, cellNameOfNgapCgi(container.targetCellID));
  if (cell === undefined) return { cause: { radioNetwork: 'cell-not-available' } };
  // 8.4.2.4: unlike on Xn, an equivalent PLMN will not do.
  const serving = ng.mobilityRestrictionList?.servingPLMN ?? ng.guami.plmnIdentity;
  const networks = networksOfOwnCell(cell).filter(({ plmn }) => plmn === serving);
  if (ng.mobilityRestrictionList && networks.length === 0) return { cause: { radioNetwork: 'ho-target-not-allowed' } };
  const items = ng.pduSessionResourceSetupListHOReq;
  const proposals = items.map((item) => proposalsFor(item, container));
  const sessions = items.flatMap((item, index) => {
    const session = sessionOf(item);
    return session ? [{ ...session, dataforwardinginfofromSource: proposals[index]?.offer }] : [];
  });
  const stored = storedOf(ng);
  const AMBR = 'UEAggregateMaximumBitRate';
  const [guami, ueAMBR] = [toXnap('GUAMI', 'GUAMI', ng.guami), toXnap(AMBR, AMBR, ng.ueAggregateMaximumBitRate)];
  // A Mobility Restriction List that the context cannot hold must not leave the UE unrestricted.
  if (sessions.length < items.length || !guami || !ueAMBR || (ng.mobilityRestrictionList && !stored.mrl))
    return { cause: SEMANTIC_ERROR };
  const open = networks.filter((network) => npnAllows(stored.mrl, network));
  if (networks.length > 0 && open.length === 0 && !isExempt(step.config, sessions)) {
    const cellCAGList = cagsOf(networks);
    const cagCell = cellCAGList && { ngranCGI: container.targetCellID, cellCAGList };
    return { cause: { radioNetwork: 'npn-access-denied' }, cagCell };
  }
  const capabilities = xnapCapabilities(ng.ueSecurityCapabilities);
  const { nextHopNH: key, nextHopChainingCount: ncc } = ng.securityContext;
  const rat = step.config.node.type === 'gnb' ? 'nr' : 'eutra';
  const [FROM_UE, QMC] = ['UEHistoryInformationFromTheUE', 'QMCConfigInfo'] as const;
  const request: Xn.HandoverRequest = {
    sourceNGRANnodeUEXnAPID: 0,
    cause: xnapCause(ng.cause),
    targetCellGlobalID: targetCgi(cell.name),
    guami,
    ueContextInfoHORequest: {
      ngCUEReference: ng.amfUENGAPID,
      cpTNLInfoSource: amfAddress(amf),
      ueSecurityCapabilities: capabilities,
      // TS 33.501 6.9.2.3.3: the target makes its key from the NH.
      securityInformation: keyForTarget({ key, ncc }, { rat, pci: cell.pci, arfcn: measuredArfcn(cell) }),
      ueAMBR,
      pduSessionResourcesToBeSetupList: sessions,
      rrcContext: container.rrcContainer,
      ...pick(stored, STORED_OF_CONTEXT),
      indexToRatFrequencySelectionPriority: container.indexToRFSP,
      mbsSessionInformationList: multicastOf(items, container.mbsActiveSessionInformationSourcetoTargetList),
    },
    ueHistoryInformation: xnapHistory(container.ueHistoryInformation),
    ...pick(stored, STORED_OF_REQUEST),
    ueHistoryInformationFromTheUE: toXnap(FROM_UE, FROM_UE, container.ueHistoryInformationFromTheUE),
    qmcConfigInfo: toXnap(QMC, QMC, container.qmcConfigInfo),
    sourceSNToTargetSNQMCInfo: toXnap(QMC, QMC, container.sourceSNToTargetSNQMCInfo),
    iabNodeIndication: (ng.iabAuthorized ?? ng.mobileIABAuthorized) && 'true',
    noPDUSessionIndication: ng.noPDUSessionIndication && 'true',
  };
  const offered = {
    flows: proposals.flatMap(({ flows }) => flows),
    sources: proposals.flatMap(({ sources }) => sources),
    cags: ng.handoverType === 'eps-to-5gs' ? cagsOf(networks) : undefined,
  };
  return { request, offered };
}

/** NGAP's list of a cell's CAGs holds no more. */
const MAX_CAGS = 64;

function cagsOf(networks: readonly Access[]): number[] | undefined {
  const cags = [...new Set(networks.flatMap((network) => network.cags ?? []))];
  return cags.length > 0 ? cags.slice(0, MAX_CAGS) : undefined;
}

/** 8.2.1.4, to which 8.4.2.2 refers: a session with a non-GBR flow fails without its AMBR. XnAP has no such rule. */
export function lackingAmbr({ ueContextInfoHORequest: info }: Xn.HandoverRequest): Refusal[] {
  return info.pduSessionResourcesToBeSetupList
    .filter(lacksAmbr)
    .map(({ pduSessionId }) => ({ session: pduSessionId, cause: { radioNetwork: 'invalid-QoS-combination' } }));
}

/** The signalling layer adds the address where the proposal `sourceTransportLayerAddress` is on. */
type FlowRequest = Ng.QosFlowSetupRequestItem & { readonly sourceTransportLayerAddress?: BitString };

/** 8.4.2.2: what the source proposes to forward of a session, by its flows, its DRBs or its E-RABs. */
function proposalsFor(
  { pduSessionID: session, handoverRequestTransfer: transfer }: Ng.PDUSessionResourceSetupItemHOReq,
  container: Container,
): Offered & { readonly offer?: Xn.DataforwardingandOffloadingInfofromSource } {
  const info = container.pduSessionResourceInformationList?.find(({ pduSessionID }) => pduSessionID === session);
  const drbs = toXnap('DRBsToQosFlowsMappingList', 'DRBToQoSFlowMappingList', info?.drbsToQosFlowsMappingList);
  const flows = transfer.qosFlowSetupRequestList.flatMap((request: FlowRequest) => {
    const { qosFlowIdentifier: flow, eRABID } = request;
    const own = info?.qosFlowInformationList.find(({ qosFlowIdentifier }) => qosFlowIdentifier === flow);
    const eRab = container.eRABInformationList?.find((item) => item.eRABID === eRABID);
    const [dl, ul] = [(own ?? eRab)?.dlForwarding !== undefined, own?.ulForwarding !== undefined];
    const mapped = drbs?.some(({ qosFlowsList }) => qosFlowsList.some(({ qfi }) => qfi === flow));
    if (transfer.dataForwardingNotPossible || !(dl || ul || mapped)) return [];
    const addresses = [
      ['direct', (own ?? eRab)?.sourceTNLAddrInfo],
      ['direct', (own ?? eRab)?.sourceNodeTNLAddrInfo],
      ['indirect', request.sourceTransportLayerAddress],
    ] as const;
    const sources = addresses.flatMap(([path, bits]) =>
      (bits ? addressText(bits) : []).map((address) => ({ session, flow, address, path })),
    );
    return [
      {
        session,
        flow,
        dl,
        ul,
        from: own ?? eRab,
        eRab: transfer.directForwardingPathAvailability && eRab?.eRABID,
        sources,
      },
    ];
  });
  const qosFlowsToBeForwarded = flows.map(
    ({ flow, ul, from }): Xn.QoSFLowsToBeForwardedItem => ({
      qosFlowIdentifier: flow,
      dlDataforwarding: 'dl-forwarding-proposed',
      ulDataforwarding: 'ul-forwarding-proposed',
      ulForwardingProposal: ul ? 'ul-forwarding-proposed' : undefined,
      sourceDLForwardingIPAddress: from?.sourceTNLAddrInfo,
      sourceNodeDLForwardingIPAddress: from?.sourceNodeTNLAddrInfo,
    }),
  );
  return {
    flows: flows.filter(({ dl }) => dl).map(({ flow, eRab }) => ({ session, flow, eRab })),
    sources: flows.flatMap(({ sources }) => sources),
    // A DRB that asks for DAPS must get an answer, also where nothing is forwarded.
    ...((flows.length > 0 || drbs) && { offer: { qosFlowsToBeForwarded, sourceDRBtoQoSFlowMapping: drbs } }),
  };
}
