import { aTunnel, dualConnectivityOf, expectNoDualConnectivity, Lab, latestUeAt } from '@xnplane/lab';
import {
  admitRetrieval,
  forwardingAddressesIndicated,
  reportArrival,
  retrieveUeContext,
  statusTransferred,
} from '@xnplane/mobility';
import { modifyUe } from '@xnplane/ran';
import { sampleMacI, sampleSession } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';

const cRnti = 5;

/** M serves a UE with the secondary S. N has Xn with both. */
async function served() {
  const lab = new Lab();
  const [M, N, S] = [await lab.node(1), await lab.node(2, {}, { scripted: [admitRetrieval] }), await lab.node(3)];
  const [, MS] = [await lab.connect(M, N), await lab.connect(M, S), await lab.connect(N, S)];
  const ue = await M.addUe({ cRnti, sessions: [sampleSession(1), sampleSession(2)] });
  await M.run(dc.addSecondary, { ue, neighbour: S.name });
  const atS = await latestUeAt(S);
  await S.heard(dc.secondaryAddressesIndicated);
  const retrieve = async (resumes: boolean) => {
    if (resumes) await M.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: cRnti } });
    const identity = resumes ? { resume: { iRnti: cRnti } } : { reestablishment: { cRnti, pci: 11 } };
    const macI = sampleMacI(M.config, ue, cRnti, N.cell());
    void N.run(retrieveUeContext, { ue, neighbour: M.name, cell: N.cell(), cRnti: 105, macI, ...identity });
    const question = await N.asked(admitRetrieval);
    await question.answer({ admit: true });
    return question.payload.response.ueContextRefAtSNHORequest;
  };
  return { lab, M, N, S, MS, ue, atS, retrieve };
}

describe('the secondary node of a UE whose context is retrieved', () => {
  it('8.2.4.2, 8.2.12.2 is named to the new node, and keeps its context when the confirm says so', async () => {
    const { M, N, S, MS, ue, atS, retrieve } = await served();
    const ies = { sNGRANnodeUEXnAPID: (await retrieve(true))?.snNGRANnodeUEXnAPID };
    expect(await N.run(dc.addSecondary, { ue, neighbour: S.name, prepareOnly: true, ies })).toMatchObject({
      result: 'prepared',
    });
    await N.run(reportArrival, { ue, secondaryKept: true });
    await N.run(dc.completeReconfiguration, { ue, neighbour: S.name });
    await M.expectNothingLeft();
    expect(MS.sent.find(({ pdu }) => pdu.type === 'SNodeReleaseRequest')?.pdu.ies).toMatchObject({
      ueContextKeptIndicator: 'true',
    });
    expect(await dualConnectivityOf(S, atS)).toMatchObject({ neighbour: N.name, standing: 'serving' });
  });

  it('8.2.12.2 stays with the old node if the UE does not resume at the new one', async () => {
    const { lab, M, S, atS, retrieve } = await served();
    await retrieve(true);
    await lab.advance(M.config.timersMs.relocOverall);
    expect(await dualConnectivityOf(S, atS)).toMatchObject({ neighbour: M.name, standing: 'serving' });
  });

  it("8.2.6.2, 8.2.2.2 gets the new node's tunnels in a re-establishment, and its status goes there", async () => {
    const { M, N, S, ue, retrieve } = await served();
    expect(await retrieve(false)).toBeUndefined();
    const [given] = await M.heard(forwardingAddressesIndicated);
    const told = (await S.heard(dc.secondaryAddressesIndicated)).at(-1);
    expect(given?.sessions).toContainEqual(told?.addresses.xnUAddressInfoperPDUSessionList[0]);
    const [transferred] = await N.heard(statusTransferred);
    expect(transferred?.status.drbsSubjectToStatusTransferList?.map(({ drbID }) => drbID)).toContain(17);
    await N.run(reportArrival, { ue });
    await expectNoDualConnectivity(S);
  });
});

it('8.2.6.2 the secondary gives up the DRB ids that are taken into use, unless the indication only coordinates', async () => {
  const { M, S, ue, atS } = await served();
  const drbIds = async () => (await dualConnectivityOf(S, atS)).configuration.drbIds;
  const last = (await drbIds()).at(-1) ?? 0;
  const dataForwardingInfoFromTargetNGRANnode = {
    qosFlowsAcceptedForDataForwardingList: [{ qosFlowIdentifier: 1 }],
    pduSessionLevelDLDataForwardingInfo: aTunnel(1),
  };
  const sessions = [{ pduSessionID: 1, dataForwardingInfoFromTargetNGRANnode, drbIDsTakenintouse: [last] }];
  await M.run(dc.indicateSecondaryAddresses, { ue, sessions, ies: { choMRDCIndicator: 'coordination-only' } });
  expect(await drbIds()).toContain(last);
  await M.run(dc.indicateSecondaryAddresses, { ue, sessions });
  expect(await drbIds()).not.toContain(last);
});
