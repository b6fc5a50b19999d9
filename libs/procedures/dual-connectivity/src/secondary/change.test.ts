import { aTunnel, dualConnectivityOf, secondaryServing } from '@xnplane/lab';
import { describe, expect, it } from 'vitest';
import * as dc from '../index.ts';
import { psCellItems } from '../state/exchanges.ts';

const cause = { misc: 'unspecified' } as const;

/** A secondary that has sent S-NODE CHANGE REQUIRED to a scripted master. */
async function changing(conditional?: 'subsequent-cpac' | 'ltm') {
  const serving = await secondaryServing();
  const { lab, node, peer, ue } = serving;
  const target = lab.peer(node, 8);
  const targets = [{ node: target.name, cells: [target.cell()] }];
  const outcome = node.run(dc.requireSecondaryChange, { ue, conditional, targets, rrcConfig: '0000' });
  return { ...serving, target, outcome, required: await peer.expect('SNodeChangeRequired') };
}

describe('change at the secondary', () => {
  it('8.3.5.2, 8.3.5.4 names the target, and asks for its release when TXnDCoverall expires', async () => {
    const { lab, node, peer, target, outcome, required } = await changing();
    expect(required.targetSNGRANnodeID).toEqual(target.configuration().globalNGRANNodeID);
    await lab.advance(node.config.timersMs.dcOverall);
    expect(await outcome).toMatchObject({ result: 'timed-out' });
    expect((await peer.expect('SNodeReleaseRequired')).cause).toEqual({ radioNetwork: 'tXnDCoverall-expiry' });
  });

  it('8.3.5.2 stops TXnDCoverall at the confirm, and gives its host the forwarding addresses', async () => {
    const { lab, node, peer, ids, outcome } = await changing();
    const dataforwardinginfoTarget = {
      qosFlowsAcceptedForDataForwardingList: [{ qosFlowIdentifier: 1 }],
      pduSessionLevelDLDataForwardingInfo: aTunnel(5),
    };
    const confirm = {
      pduSessionSNChangeConfirmList: [{ pduSessionId: 1, snTerminated: { dataforwardinginfoTarget } }],
    };
    peer.send('SNodeChangeConfirm', { ...ids, ...confirm });
    expect(await outcome).toMatchObject({ result: 'changed', confirm });
    expect(await node.heard(dc.secondaryStopping)).toHaveLength(1);
    await peer.expect('SNStatusTransfer');
    await lab.advance(node.config.timersMs.dcOverall);
    await peer.expectSilence();
  });

  it('8.3.5.4 asks for its release when a confirmed session lacks its info', async () => {
    const { peer, ids, outcome } = await changing();
    peer.send('SNodeChangeConfirm', { ...ids, pduSessionSNChangeConfirmList: [{ pduSessionId: 1 }] });
    expect((await peer.expect('SNodeReleaseRequired')).cause).toEqual({ protocol: 'semantic-error' });
    expect(await outcome).toMatchObject({ result: 'failed' });
  });

  it('8.3.5.2 gives up the DRB ids that are taken into use, and keeps the keys for LTM out of the outcome', async () => {
    const { node, peer, ue, ids, outcome } = await changing('ltm');
    const keys = [{ sNgRANnodeSecurityKey: new Uint8Array(32).fill(1), skCounter: 4 }];
    peer.send('SNodeChangeConfirm', {
      ...ids,
      pduSessionSNChangeConfirmList: [{ pduSessionId: 1, snTerminated: { drbIDsTakenintouse: [21] } }],
      ltmpsCellInformationChangeConfirm: {
        ltmSCGSecurityConfiguration: [{ ltmNoSecurityChangeID: 1, ltmSCGSecurityConfigInfo: keys }],
      },
    });
    expect(await outcome).not.toHaveProperty('confirm.ltmpsCellInformationChangeConfirm');
    expect((await dualConnectivityOf(node, ue)).configuration).toMatchObject({ drbIds: [20], preparedKeys: keys });
  });

  it('8.3.5.2, 8.3.6.2 tells its host of an accepted S-CPAC, and takes a later release for its execution', async () => {
    const { node, peer, ids, target, outcome, required } = await changing('subsequent-cpac');
    const item = {
      targetSNGRANnodeID: required.targetSNGRANnodeID,
      candidatePscells: psCellItems([target.cell()]),
      cpacPreparationType: 's-cpac' as const,
    };
    const confirm = { cpcInformationConfirm: { cpcTargetSnConfirmList: [item] } };
    peer.send('SNodeChangeConfirm', { ...ids, ...confirm });
    expect(await outcome).toMatchObject({ result: 'prepared', confirm });
    peer.send('SNodeReleaseRequest', { ...ids, cause });
    expect(await node.heard(dc.secondaryStopping)).toMatchObject([{ changeExecuted: true, request: { cause } }]);
  });

  it.each([
    ['triggered', true],
    ['early-data-transmission-stop', false],
  ] as const)(
    "8.3.6.2 takes a release after the master's CPC indicator %s for an execution: %s",
    async (cpcDataForwardingIndicator, changeExecuted) => {
      const { node, peer, ids } = await secondaryServing();
      peer.send('XnUAddressIndication', {
        newNGRANnodeUEXnAPID: ids.mNGRANnodeUEXnAPID,
        oldNGRANnodeUEXnAPID: ids.sNGRANnodeUEXnAPID,
        xnUAddressInfoperPDUSessionList: [{ pduSessionID: 1 }],
        cpcDataForwardingIndicator,
      });
      peer.send('SNodeReleaseRequest', { ...ids, cause });
      expect(await node.heard(dc.secondaryStopping)).toMatchObject([{ changeExecuted }]);
    },
  );

  it("8.3.7.2 shows its host the master's confirm", async () => {
    const { node, peer, ue, ids } = await secondaryServing();
    void node.run(dc.requireSecondaryRelease, { ue });
    const { scgueHistoryInformation } = await peer.expect('SNodeReleaseRequired');
    peer.send('SNodeReleaseConfirm', { ...ids, scgueHistoryInformation });
    expect(await node.heard(dc.secondaryStopping)).toMatchObject([
      { confirm: { scgueHistoryInformation: { lastVisitedPSCellList: [{}] } } },
    ]);
  });
});
