import type { TunnelAllocator } from '@xnplane/ran';
import type {
  DataForwardingInfoFromTargetNGRANnode,
  DataforwardingandOffloadingInfofromSource,
  PDUSessionResourcesToBeSetupItem,
} from '@xnplane/xnap';

/** The host's own tunnels for a session if it gave a list of them, and otherwise new ones for the source's offer. */
export function forwardingFor(
  session: PDUSessionResourcesToBeSetupItem,
  ofHost: readonly { readonly session: number; readonly accepted: DataForwardingInfoFromTargetNGRANnode }[] | undefined,
  tunnels: TunnelAllocator,
): DataForwardingInfoFromTargetNGRANnode | undefined {
  return ofHost
    ? ofHost.find((item) => item.session === session.pduSessionId)?.accepted
    : acceptForwarding(session.dataforwardinginfofromSource, session.qosFlowsToBeSetupList, tunnels);
}

/**
 * Accepts the source's offer to forward data, as far as its flows are admitted (8.2.1.2).
 * A DRB gets a tunnel only if all of its flows are: otherwise the target does not keep its configuration.
 */
function acceptForwarding(
  offer: DataforwardingandOffloadingInfofromSource | undefined,
  admittedFlows: readonly { readonly qfi: number }[],
  tunnels: TunnelAllocator,
): DataForwardingInfoFromTargetNGRANnode | undefined {
  const admitted = (qfi: number): boolean => admittedFlows.some((flow) => flow.qfi === qfi);
  const flows = offer?.qosFlowsToBeForwarded.filter((flow) => admitted(flow.qosFlowIdentifier)) ?? [];
  if (flows.length === 0) return undefined;
  const drbs =
    offer?.sourceDRBtoQoSFlowMapping?.filter((drb) => drb.qosFlowsList.every(({ qfi }) => admitted(qfi))) ?? [];
  return {
    qosFlowsAcceptedForDataForwardingList: flows.map(({ qosFlowIdentifier }) => ({ qosFlowIdentifier })),
    pduSessionLevelDLDataForwardingInfo: tunnels.allocate(),
    pduSessionLevelULDataForwardingInfo: flows.some((flow) => flow.ulForwardingProposal)
      ? tunnels.allocate()
      : undefined,
    dataForwardingResponseDRBItemList:
      drbs.length > 0 ? drbs.map(({ drbID }) => ({ drbID, dlForwardingUPTNL: tunnels.allocate() })) : undefined,
  };
}
