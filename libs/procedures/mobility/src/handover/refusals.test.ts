import { anAcknowledge, withXnUp } from '@xnplane/lab';
import type { Cause, HandoverRequest } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { cancelHandover, prepareConditionalHandover } from '../index.ts';

const FULL: Cause = { radioNetwork: 'no-radio-resources-available-in-target-cell' };

async function requested(...cells: number[]) {
  const { lab, node } = await withXnUp();
  const peer = lab.peer(node, 8);
  await peer.setUp({ listOfServedCellsNR: [1, 2, 3].map((id) => peer.servedCell(id)) });
  const ue = await node.addUe();
  const requests = new Map<number, HandoverRequest>();
  const outcomes = new Map<number, object>();
  const start = async (id: number) => {
    void node.run(prepareConditionalHandover, { ue, cell: peer.cell(id) }).then((outcome) => outcomes.set(id, outcome));
    requests.set(id, await peer.expect('HandoverRequest'));
  };
  for (const id of cells) await start(id);
  const { sourceNGRANnodeUEXnAPID } = requests.get(1) as HandoverRequest;
  const fail = (cause = FULL) => peer.send('HandoverPreparationFailure', { sourceNGRANnodeUEXnAPID, cause });
  const admit = (id: number) =>
    peer.send('HandoverRequestAcknowledge', anAcknowledge(requests.get(id) as HandoverRequest));
  const ended = async () => {
    await lab.settle();
    return Object.fromEntries(outcomes);
  };
  return { lab, node, peer, ue, start, fail, admit, ended };
}

describe('a HANDOVER PREPARATION FAILURE that names no cell', () => {
  const [prepared, refused] = [{ result: 'prepared' }, { result: 'refused', cause: FULL }];

  it('8.2.1.3 is for the request that remains once the others are acknowledged', async () => {
    const { peer, fail, admit, ended } = await requested(1, 2, 3);
    fail();
    admit(3);
    expect(Object.keys(await ended())).toEqual(['3']);
    admit(1);
    expect(await ended()).toMatchObject({ 1: prepared, 2: refused, 3: prepared });
    await peer.expectSilence();
  });

  it.each([
    ['the same cause', FULL, FULL],
    ['different causes, so none is given', { misc: 'unspecified' }, undefined],
  ] as const)('8.2.1.3 refuses all where there is one for each, with %s', async (_, second, cause) => {
    const { node, ue, fail, ended } = await requested(1, 2);
    fail();
    fail(second);
    expect(await ended()).toEqual({ 1: { result: 'refused', cause }, 2: { result: 'refused', cause } });
    await node.expectNothingLeft(ue);
  });

  it('8.2.1.3 is not for a request that was sent after it', async () => {
    const { start, fail, admit, ended } = await requested(1, 2);
    fail();
    await ended();
    await start(3);
    admit(1);
    expect(await ended()).toEqual({ 1: expect.objectContaining(prepared), 2: refused });
    admit(3);
    expect(await ended()).toMatchObject({ 3: prepared });
  });

  it.each(['before', 'after'])(
    '8.2.1.3 refuses nothing where it may be for a request that is cancelled %s it',
    async (when) => {
      const { node, peer, ue, fail, admit, ended } = await requested(1, 2, 3);
      if (when === 'after') fail();
      await ended();
      await node.run(cancelHandover, { ue, cells: [peer.cell(1)] });
      if (when === 'before') fail();
      admit(2);
      admit(3);
      expect(await ended()).toMatchObject({ 1: { result: 'cancelled' }, 2: prepared, 3: prepared });
    },
  );
});
