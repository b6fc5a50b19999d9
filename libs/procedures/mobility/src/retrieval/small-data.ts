/** The contents of the messages of small data without relocation (8.2.13, and 8.3.9 for RRC TRANSFER). */
import type { Self } from '@xnplane/engine';
import type { TunnelAllocator, UeContext, UeId } from '@xnplane/ran';
import type { RRCTransfer, SDTDRBsToBeSetupListItem, SDTPartialUEContextInfo } from '@xnplane/xnap';
import { type SmallDataDecision, smallDataTransferred } from './host-contract.ts';

/** The QoS and the slice of each DRB come from the context. A DRB none of whose flows the UE has is left out. */
export function partialContext(
  ue: UeContext,
  { srb1, srb2, drbs }: SmallDataDecision,
  tunnels: TunnelAllocator,
): SDTPartialUEContextInfo {
  const items = drbs.flatMap((drb): SDTDRBsToBeSetupListItem[] => {
    const session = ue.sessions.find(({ pduSessionId }) => pduSessionId === drb.session);
    const flows = session?.qosFlowsToBeSetupList.filter(({ qfi }) => drb.flows?.includes(qfi) ?? true) ?? [];
    if (session === undefined || flows[0] === undefined) return [];
    const item = {
      drbID: drb.drb,
      ulTNLInfo: drb.uplink ?? tunnels.allocate(),
      drbRLCBearerConfiguration: drb.rlcBearer,
      drbQoS: flows[0].qosFlowLevelQoSParameters,
      rlcMode: drb.rlcMode,
      sNssai: session.sNSSAI,
      pdcpSNLength: { ulPDCPSNLength: drb.pdcpSnLength, dlPDCPSNLength: drb.pdcpSnLength },
      flowsMappedToDRBList: flows.map(({ qfi, qosFlowLevelQoSParameters }) => ({
        qosFlowIdentifier: qfi,
        qosFlowLevelQoSParameters,
      })),
      ...drb.ies,
    };
    return [item];
  });
  return {
    drbsToBeSetup: items.length > 0 ? items : undefined,
    srbsToBeSetup: [srb1, srb2].flatMap((srbRLCBearerConfiguration, index) =>
      srbRLCBearerConfiguration ? [{ srbID: index + 1, srbRLCBearerConfiguration }] : [],
    ),
  };
}

/** 9.2.3.164: the receiver ignores every other SRB. */
export function withKnownSrbs(context: SDTPartialUEContextInfo): SDTPartialUEContextInfo {
  return { ...context, srbsToBeSetup: context.srbsToBeSetup.filter(({ srbID }) => srbID === 1 || srbID === 2) };
}

/** 9.1.2.20: no other SRB is sent, or taken. */
const RELAYED_SRB = 2;

export function sendRrc(self: Self, newId: number, oldId: number, rrcContainer: Uint8Array): void {
  self.send('RRCTransfer', {
    mNGRANnodeUEXnAPID: newId,
    sNGRANnodeUEXnAPID: oldId,
    sdtSRBBetweenNewNodeOldNode: { rrcContainer, srbID: RELAYED_SRB },
  });
}

export function takeRrc<S extends { readonly ue: UeId }>(state: S, transfer: RRCTransfer, self: Self): S {
  const srb = transfer.sdtSRBBetweenNewNodeOldNode;
  if (srb?.srbID === RELAYED_SRB) self.tell(smallDataTransferred, { ue: state.ue, rrcContainer: srb.rrcContainer });
  return state;
}
