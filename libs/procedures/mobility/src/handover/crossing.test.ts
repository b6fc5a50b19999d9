import { aHandoverRequest, aStatusTransfer, idsOf, withXnUp } from '@xnplane/lab';
import { releaseUe, targetCgi } from '@xnplane/ran';
import type { HandoverRequest } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import {
  activateCsiRs,
  admitHandover,
  admitLtmUpdate,
  cancelCandidate,
  reportArrival,
  statusTransferred,
} from '../index.ts';

const KINDS = {
  conditional: () => ({ choinformationReq: { choTrigger: 'cho-initiation' } }),
  ltm: () => ({ ltmHandoverInformationRequest: {} }),
  'ltm under its id': (targetNGRANnodeUEXnAPID) => ({ ltmHandoverInformationRequest: { targetNGRANnodeUEXnAPID } }),
} satisfies Record<string, (targetId?: number) => Partial<HandoverRequest>>;

/** Cell 1 is prepared, and the host is slow from here on. */
async function prepared(kind: keyof typeof KINDS) {
  const { node, peer } = await withXnUp({}, { scripted: [admitHandover, admitLtmUpdate, activateCsiRs] });
  peer.send('HandoverRequest', aHandoverRequest(node, KINDS[kind](undefined)));
  const { payload, answer } = await node.asked(admitHandover);
  await answer({ admit: true, rrcCommand: '00', ltm: { configuration: '00', tciStates: '00' } });
  const acknowledge = await peer.expect('HandoverRequestAcknowledge');
  const ids = idsOf(acknowledge);
  const targetCellGlobalID = targetCgi(node.cell(2));
  const second = aHandoverRequest(node, { ...KINDS[kind](ids.targetNGRANnodeUEXnAPID), targetCellGlobalID });
  return { node, peer, ue: payload.ue, acknowledge, ids, second };
}

describe('requests that cross the end of a candidate', () => {
  it.each(['conditional', 'ltm'] as const)(
    '8.2.8.2 a %s request that crosses HANDOVER SUCCESS fails, and the status is still taken',
    async (kind) => {
      const { node, peer, ue, acknowledge, ids, second } = await prepared(kind);
      await node.run(reportArrival, { ue });
      await peer.expect('HandoverSuccess');
      peer.send('HandoverRequest', second);
      expect(await peer.expect('HandoverPreparationFailure')).toMatchObject({
        requestedTargetCellGlobalID: second.targetCellGlobalID,
      });
      peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
      expect(await peer.expect('UEContextRelease')).toEqual(ids);
      expect(await node.heard(statusTransferred)).toMatchObject([{ ue }]);
      await node.expectNothingLeft(ue);
    },
  );

  it.each(['conditional', 'ltm', 'ltm under its id'] as const)(
    '8.2.1.3 a request (%s) that the host is deciding fails when the UE arrives in another cell',
    async (kind) => {
      const { node, peer, ue, acknowledge, second } = await prepared(kind);
      peer.send('HandoverRequest', second);
      await node.asked(admitHandover);
      await node.run(reportArrival, { ue });
      await peer.expect('HandoverSuccess');
      expect(await peer.expect('HandoverPreparationFailure')).toMatchObject({
        requestedTargetCellGlobalID: second.targetCellGlobalID,
      });
      peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
      await peer.expect('UEContextRelease');
      await node.expectNothingLeft(ue);
    },
  );

  it.each([
    ['arrives', reportArrival, ['HandoverSuccess', 'LTMConfigurationUpdateFailure', 'CSIRSCoordinationResponse']],
    ['is taken back', cancelCandidate, ['LTMConfigurationUpdateFailure', 'CSIRSCoordinationResponse', 'LTMCancel']],
    ['is released', releaseUe, ['LTMConfigurationUpdateFailure', 'CSIRSCoordinationResponse', 'LTMCancel']],
  ])('8.6.1.3, 8.6.5.2 answers what the host is deciding when the candidate %s', async (_, command, ladder) => {
    const { node, peer, ue, ids } = await prepared('ltm');
    const nodeIds = { ngranNode1ID: ids.sourceNGRANnodeUEXnAPID, ngranNode2ID: ids.targetNGRANnodeUEXnAPID };
    peer.send('LTMConfigurationUpdate', nodeIds);
    peer.send('CSIRSCoordinationRequest', { ...nodeIds, csiRSCoordinationRequest: {} });
    await peer.expectSilence();
    await node.run(command as typeof releaseUe, { ue });
    expect((await peer.drain()).map(({ type }) => type)).toEqual(ladder);
  });
});
