import { EMPTY_CONTAINER, secondaryServing, snTerminated } from '@xnplane/lab';
import { sampleFlow } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { admitModification, requireSecondaryChange } from '../index.ts';

const cause = { misc: 'unspecified' } as const;
const qmc = (qoeReference: number) => ({
  ueAppLayerMeasInfoList: [
    { ueAppLayerMeasConfigInfo: { qoeReference, serviceType: 'qMC-for-streaming-service' as const } },
  ],
});

describe('what a modification replaces at the secondary', () => {
  it('8.3.3.2 gives the master the new QoS of a split bearer whose flow is modified', async () => {
    const { peer, ids } = await secondaryServing({
      pduSessionToBeAddedAddReq: [snTerminated(1, { nonGBRResourcesOffered: 'true' })],
    });
    const qos = { ...sampleFlow(1).qosFlowLevelQoSParameters, qosMonitoringRequest: 'both' as const };
    const info = { qosFlowsToBeModifiedList: [{ qfi: 1, qosFlowLevelQoSParameters: qos }] };
    const ueContextInfoSNModRequest = { pduSessionResourceToBeModified: [{ pduSessionId: 1, snTerminated: info }] };
    peer.send('SNodeModificationRequest', { ...ids, cause, ueContextInfoSNModRequest });
    const { pduSessionAdmittedSNModResponse } = await peer.expect('SNodeModificationRequestAcknowledge');
    expect(pduSessionAdmittedSNModResponse?.pduSessionResourcesAdmittedToBeModified).toMatchObject([
      { snTerminated: { drbsToBeModified: [{ drbID: 20, drbQoS: qos }] } },
    ]);
  });

  it('8.3.3.2, 8.3.5.2 passes on the QMC information that its host gave last', async () => {
    const { node, peer, ue, ids } = await secondaryServing(
      { sourceSNToTargetSNQMCInfo: qmc(1) },
      { scripted: [admitModification] },
    );
    peer.send('SNodeModificationRequest', { ...ids, cause, srcSNToTgtSNQMCInfoInquiry: 'true' });
    await (await node.asked(admitModification)).answer({ admit: true, ies: { sourceSNToTargetSNQMCInfo: qmc(2) } });
    await peer.expect('SNodeModificationRequestAcknowledge');
    void node.run(requireSecondaryChange, { ue, targets: [{ node: 'gnb:001-01:8:22' }], rrcConfig: EMPTY_CONTAINER });
    expect((await peer.expect('SNodeChangeRequired')).sourceSNToTargetSNQMCInfo).toEqual(qmc(2));
  });
});
