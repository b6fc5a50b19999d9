import { aCompletion, anAdditionRequest, withXnUp } from '@xnplane/lab';
import { expect, it } from 'vitest';

/** 9.1.3.26: the fourth bit asks for the average downlink throughput of UEs. */
const UE_THROUGHPUT = 2 ** 28;

it("8.3.1.2 reports the UE's performance under the master's id once an addition with a Data Collection ID is complete", async () => {
  const { lab, node, peer } = await withXnUp();
  peer.send('DataCollectionRequest', {
    ngranNode1MeasurementID: 5,
    registrationRequestForDataCollection: 'start',
    reportCharacteristicsForDataCollection: UE_THROUGHPUT,
    uePerformanceCollectionConfiguration: { collectionTimeDurationForUEPerformance: 100 },
  });
  const { ngranNode1MeasurementID, ngranNode2MeasurementID } = await peer.expect('DataCollectionResponse');
  peer.send(
    'SNodeAdditionRequest',
    anAdditionRequest(node, { dataCollectionID: { ngranNode1MeasurementID, ngranNode2MeasurementID } }),
  );
  const { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID } = await peer.expect('SNodeAdditionRequestAcknowledge');
  await lab.advance(200);
  await peer.expectSilence();
  peer.send('SNodeReconfigurationComplete', aCompletion({ mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID }));
  await lab.advance(200);
  expect((await peer.expect('DataCollectionUpdate')).ueAssociatedInfoResultList).toMatchObject([
    { ueAssistantIdentifier: mNGRANnodeUEXnAPID },
  ]);
});
