import { type LabNode, type Peer, withXnUp } from '@xnplane/lab';
import { globalCellId } from '@xnplane/ran';
import type { ResourceStatusRequest } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { admitResourceStatus } from '../index.ts';
import { idsFor } from './measurement-ids.ts';

const REFUSED = 'measurement-temporarily-not-available';
const cells = (node: LabNode, ...ids: number[]) => ids.map((id) => ({ cellID: globalCellId(node.cell(id)) }));

async function answerTo(peer: Peer): Promise<unknown> {
  const [answer] = await peer.drain();
  return answer?.type === 'ResourceStatusFailure' || answer?.type === 'DataCollectionFailure'
    ? answer.ies.cause?.radioNetwork
    : answer?.type;
}

function request(node: LabNode, peer: Peer, id: number, changes: Partial<ResourceStatusRequest> = {}) {
  peer.send('ResourceStatusRequest', {
    ...(changes.registrationRequest ? idsFor(id) : { ngranNode1MeasurementID: id, reportCharacteristics: 0x1000_0000 }),
    registrationRequest: 'start',
    cellToReport: cells(node, 1),
    reportingPeriodicity: 'one-thousand-ms',
    ...changes,
  });
  return answerTo(peer);
}

function collect(node: LabNode, peer: Peer, id: number) {
  peer.send('DataCollectionRequest', {
    ngranNode1MeasurementID: id,
    registrationRequestForDataCollection: 'start',
    reportCharacteristicsForDataCollection: 0x4000_0000,
    cellToReportForDataCollectionList: cells(node, 1),
    requestedPredictionTime: 10,
    reportingPeriodicityForDataCollection: 'one-thousand-ms',
  });
  return answerTo(peer);
}

const budget = (measurements: { count?: number; cellsPerSecond?: number }) => ({ capacity: { measurements } });

describe("a neighbour's budget of measurements", () => {
  it('8.4.10.3 and 8.4.13.3 refuse one more than its count, of either procedure, until one has stopped', async () => {
    const { node, peer } = await withXnUp(budget({ count: 2 }));
    expect(await request(node, peer, 1)).toBe('ResourceStatusResponse');
    expect(await collect(node, peer, 1)).toBe('DataCollectionResponse');
    expect([await request(node, peer, 2), await collect(node, peer, 2)]).toEqual([REFUSED, REFUSED]);
    await request(node, peer, 1, { registrationRequest: 'stop' });
    expect(await collect(node, peer, 2)).toBe('DataCollectionResponse');
  });

  it('8.4.10.3 refuses a start or an add beyond its cells a second, and the others go on', async () => {
    const { lab, node, peer } = await withXnUp(budget({ cellsPerSecond: 3 }));
    const fast = { reportingPeriodicity: 'half-thousand-ms' } as const;
    expect(await request(node, peer, 1, { ...fast, cellToReport: cells(node, 1, 2) })).toBe(REFUSED);
    expect(await request(node, peer, 1, fast)).toBe('ResourceStatusResponse');
    expect(await request(node, peer, 1, { registrationRequest: 'add', cellToReport: cells(node, 2) })).toBe(REFUSED);
    expect(await request(node, peer, 2)).toBe('ResourceStatusResponse');
    await lab.advance(1000);
    expect((await peer.drain()).map(({ type }) => type)).toEqual(Array(3).fill('ResourceStatusUpdate'));
  });

  it('counts eight beams as a cell', async () => {
    const { node, peer } = await withXnUp(budget({ cellsPerSecond: 1 }));
    const ssbToReportList = Array.from({ length: 8 }, (_, ssbIndex) => ({ ssbIndex }));
    const cellToReport = cells(node, 1).map((cell) => ({ ...cell, ssbToReportList }));
    expect(await request(node, peer, 1, { cellToReport })).toBe(REFUSED);
  });

  it('gets back what the host has refused', async () => {
    const { node, peer } = await withXnUp(budget({ cellsPerSecond: 2 }), { scripted: [admitResourceStatus] });
    const decide = async (admit: boolean) => {
      const cause = { misc: 'unspecified' } as const;
      await (await node.asked(admitResourceStatus)).answer(admit ? { admit } : { admit, cause });
      return answerTo(peer);
    };
    await request(node, peer, 1, { cellToReport: cells(node, 1, 2) });
    await decide(false);
    await request(node, peer, 1);
    expect(await decide(true)).toBe('ResourceStatusResponse');
    await request(node, peer, 1, { registrationRequest: 'add', cellToReport: cells(node, 2) });
    expect(await request(node, peer, 2)).toBe(REFUSED);
    await decide(false);
    await request(node, peer, 2);
    expect(await decide(true)).toBe('ResourceStatusResponse');
  });

  it('is its own, outlasts a change of its id, and leaves no record when it has gone', async () => {
    const { lab, node, peer } = await withXnUp(budget({ count: 1 }));
    const other = await lab.peer(node, 8).setUp();
    expect(await request(node, peer, 1)).toBe('ResourceStatusResponse');
    expect(await request(node, other, 1)).toBe('ResourceStatusResponse');
    const { globalNGRANNodeID } = lab.peer(node, 7).configuration();
    peer.send('NGRANNodeConfigurationUpdate', {
      configurationUpdateInitiatingNodeChoice: { gnb: {} },
      globalNGRANNodeID,
    });
    await peer.expect('NGRANNodeConfigurationUpdateAcknowledge');
    expect(await request(node, peer, 2)).toBe(REFUSED);
    for (const one of [peer, other]) one.cut();
    await lab.settle();
    expect(node.records().filter((key) => key.includes('measurement'))).toEqual([]);
  });
});
