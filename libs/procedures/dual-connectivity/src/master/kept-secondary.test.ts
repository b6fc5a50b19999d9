import { aHandoverRequest, aTunnel, EMPTY_CONTAINER, withXnUp } from '@xnplane/lab';
import { sampleFlow, sampleSession } from '@xnplane/simulated-gnb';
import { expect, it } from 'vitest';
import { describeAddition } from '../index.ts';

const proposed = (qosFlowIdentifier: number) =>
  ({
    qosFlowIdentifier,
    dlDataforwarding: 'dl-forwarding-proposed',
    ulDataforwarding: 'ul-forwarding-proposed',
  }) as const;
const drb = (drbID: number, qfi: number) => ({ drbID, qosFlowsList: [{ qfi }], rlcMode: 'rlc-am' as const });

it("8.3.1.2 shows the host the source's RRC context for a kept secondary, and passes on the offer to forward what that terminates", async () => {
  const { lab, node, peer } = await withXnUp({}, { scripted: [describeAddition] });
  const secondary = await lab.peer(node, 10).setUp();
  const offer = {
    qosFlowsToBeForwarded: [proposed(1), proposed(2)],
    sourceDRBtoQoSFlowMapping: [drb(17, 1), drb(3, 2)],
  };
  const session = sampleSession(1, {
    ulNGUTNLatUPF: aTunnel(1),
    qosFlowsToBeSetupList: [sampleFlow(1), sampleFlow(2)],
  });
  const request = aHandoverRequest(node);
  peer.send('HandoverRequest', {
    ...request,
    ueContextInfoHORequest: {
      ...request.ueContextInfoHORequest,
      pduSessionResourcesToBeSetupList: [{ ...session, dataforwardinginfofromSource: offer }],
    },
    ueContextRefAtSNHORequest: {
      globalNGRANNodeID: secondary.configuration().globalNGRANNodeID,
      snNGRANnodeUEXnAPID: 70,
    },
  });
  const asked = await node.asked(describeAddition);
  expect(asked.payload.source).toEqual({
    neighbour: peer.name,
    rrcContext: request.ueContextInfoHORequest.rrcContext,
    offers: [{ pduSessionId: 1, dataforwardingInfofromSource: offer }],
  });
  await asked.answer({ admit: true, rrcConfig: EMPTY_CONTAINER, sessions: [{ session: 1, flows: [1] }] });
  const addition = await secondary.expect('SNodeAdditionRequest');
  expect(addition.sourceMNGRANnodeID).toEqual(peer.configuration().globalNGRANNodeID);
  expect(addition.pduSessionToBeAddedAddReq[0]?.snTerminated?.dataforwardinginfofromSource).toEqual({
    qosFlowsToBeForwarded: [proposed(1)],
    sourceDRBtoQoSFlowMapping: [drb(17, 1)],
  });
});
