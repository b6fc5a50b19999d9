import { Lab, type LabNodeOptions, withXnUp } from '@xnplane/lab';
import { nrCgi } from '@xnplane/ran';
import { asNgEnb } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import {
  broadcastOdSib1,
  deactivateCells,
  odSib1BroadcastEnded,
  odSib1ProvisionStopped,
  resetInterface,
  startOdSib1Provision,
  stopOdSib1Broadcast,
  stopOdSib1Provision,
} from '../index.ts';

const REQUEST = 'ODSIB1ConfigurationProvisionRequest';
const RESPONSE = 'ODSIB1ConfigurationProvisionResponse';
const FAILURE = 'ODSIB1ConfigurationProvisionFailure';
const DONE = { result: 'completed' };

async function pair(changes = {}, options: LabNodeOptions = {}) {
  const lab = new Lab();
  const [a, b] = [await lab.node(1), await lab.node(2, changes, options)];
  await lab.connect(a, b);
  const nesCell = a.cell();
  const start = (cellA?: string, configuration = '01') =>
    a.run(startOdSib1Provision, { neighbour: b.name, nesCell, cellA, configuration });
  const stored = () => [...b.store.dump()].filter(([key]) => key.includes('od-sib1')).map(([, value]) => value);
  return { lab, a, b, nesCell, start, stored };
}

describe('OD-SIB1 Configuration Provision', () => {
  it('8.4.17.2 replaces the configuration of a cell, adds that of another, and stops both', async () => {
    const { a, b, nesCell, start, stored } = await pair();
    for (const [id, configuration] of [
      [1, '01'],
      [2, '02'],
      [1, '03'],
    ] as const)
      expect(await start(b.cell(id), configuration)).toEqual(DONE);
    expect(stored()).toMatchObject([
      {
        state: {
          broadcasts: [
            { cellA: b.cell(2), configuration: Uint8Array.of(2) },
            { cellA: b.cell(1), configuration: Uint8Array.of(3) },
          ],
        },
      },
    ]);
    for (const _ of [1, 2]) expect(await a.run(stopOdSib1Provision, { neighbour: b.name, nesCell })).toEqual(DONE);
    expect(await b.heard(odSib1BroadcastEnded)).toEqual(
      [2, 1].map((id) => ({ neighbour: a.name, nesCell, cellA: b.cell(id), reason: 'requested' })),
    );
    expect(stored()).toEqual([]);
    expect(await a.heard(odSib1ProvisionStopped)).toEqual([]);
  });

  it('8.4.17.2 and 8.4.17.3 repeat Cell A ID in the response and in the failure', async () => {
    const { node, peer } = await withXnUp();
    const cells = (id: number) => ({ nesCellID: nrCgi(peer.cell()), cellAID: nrCgi(node.cell(id)) });
    for (const id of [1, 9])
      peer.send(REQUEST, { requestType: { start: { ...cells(id), odsib1Configuration: Uint8Array.of(1) } } });
    expect(await peer.expect(RESPONSE)).toEqual(cells(1));
    expect(await peer.expect(FAILURE)).toEqual({ ...cells(9), cause: { radioNetwork: 'cell-not-available' } });
  });

  it('8.4.17.3 repeats Cell A ID in a failure that clause 10 orders', async () => {
    const lab = new Lab();
    const node = await lab.node(1);
    const peer = lab.peer(node);
    const cells = { nesCellID: nrCgi(peer.cell()), cellAID: nrCgi(node.cell()) };
    peer.send(REQUEST, { requestType: { start: { ...cells, odsib1Configuration: Uint8Array.of(1) } } });
    expect(await peer.expect(FAILURE)).toMatchObject(cells);
  });

  it.each([
    ['a partial list', { partialListIndicatorNR: 'partial' }],
    ['no list', { listOfServedCellsNR: undefined }],
    ['its complete list', {}],
  ] as const)('8.4.17.2 takes an unknown NES cell of a neighbour that gave %s', async (_, setup) => {
    const { peer } = await withXnUp();
    await peer.setUp(setup);
    const start = { nesCellID: nrCgi(peer.cell(7)), odsib1Configuration: Uint8Array.of(1) };
    peer.send(REQUEST, { requestType: { start } });
    expect(await peer.expect(RESPONSE)).toEqual({ nesCellID: start.nesCellID });
  });

  it('8.4.17.3 fails for an unlisted NES cell once the link has 256 broadcasts', async () => {
    const { peer } = await withXnUp();
    await peer.setUp({ partialListIndicatorNR: 'partial' });
    for (let id = 10; id <= 10 + 256; id++) {
      const start = { nesCellID: nrCgi(peer.cell(id)), odsib1Configuration: Uint8Array.of(1) };
      peer.send(REQUEST, { requestType: { start } });
    }
    expect((await peer.drain()).filter(({ type }) => type === FAILURE)).toHaveLength(1);
  });

  it('8.4.17.3 fails at an ng-eNB', async () => {
    expect(await (await pair(asNgEnb(2))).start()).toMatchObject({ result: 'refused' });
  });

  it('8.4.17.3 fails where the host refuses or is late, and keeps nothing', async () => {
    const { lab, b, start, stored } = await pair({}, { scripted: [broadcastOdSib1] });
    const refused = start();
    await (await b.asked(broadcastOdSib1)).answer({ accept: false, cause: { misc: 'unspecified' } });
    expect(await refused).toEqual({ result: 'refused', cause: { misc: 'unspecified' } });
    const late = start();
    await lab.advance(b.config.timersMs.host);
    expect(await late).toMatchObject({ cause: { misc: 'control-processing-overload' } });
    expect(stored()).toEqual([]);
  });

  it('8.4.17.2 answers both a start that waits for the host and the stop behind it', async () => {
    const { node, peer } = await withXnUp({}, { scripted: [broadcastOdSib1] });
    const nesCellID = nrCgi(peer.cell());
    peer.send(REQUEST, { requestType: { start: { nesCellID, odsib1Configuration: Uint8Array.of(1) } } });
    peer.send(REQUEST, { requestType: { stop: nesCellID } });
    await (await node.asked(broadcastOdSib1)).answer({ accept: true });
    expect((await peer.drain()).map(({ type }) => type)).toEqual([FAILURE, RESPONSE]);
    await node.expectNothingLeft();
  });

  it('8.4.4.2 ends a broadcast at a full Reset', async () => {
    const { a, b, start, stored } = await pair();
    await start();
    await a.run(resetInterface, { neighbour: b.name });
    expect(await b.heard(odSib1BroadcastEnded)).toMatchObject([{ reason: 'reset' }]);
    expect(stored()).toEqual([]);
  });
});

describe('OD-SIB1 Configuration Provision Status Update', () => {
  it('8.4.18.2 names the cell in which the host has stopped, or which has gone dormant', async () => {
    const { a, b, nesCell, start, stored } = await pair();
    for (const id of [1, 2]) await start(b.cell(id));
    const stop = () => b.run(stopOdSib1Broadcast, { neighbour: a.name, nesCell, cellA: b.cell(1) });
    expect(await stop()).toEqual({ result: 'done' });
    expect(await stop()).toMatchObject({ code: 'not-found' });
    await b.run(deactivateCells, { cells: [b.cell(2)] });
    expect(await a.heard(odSib1ProvisionStopped)).toEqual(
      [1, 2].map((id) => ({ neighbour: b.name, nesCell, cellA: b.cell(id) })),
    );
    expect(stored()).toEqual([]);
  });

  it('8.4.18.2 names no cell where the request named none', async () => {
    const { a, b, nesCell, start } = await pair();
    await start();
    await b.run(stopOdSib1Broadcast, { neighbour: a.name, nesCell });
    expect(await a.heard(odSib1ProvisionStopped)).toEqual([{ neighbour: b.name, nesCell }]);
  });
});
