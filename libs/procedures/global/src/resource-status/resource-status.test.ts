import { Lab, type LabNode, type LabNodeOptions, type Peer, restart, withXnUp } from '@xnplane/lab';
import { globalCellId } from '@xnplane/ran';
import { asNgEnb } from '@xnplane/simulated-gnb';
import type { ResourceStatusRequest } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import {
  addResourceStatusCells,
  admitResourceStatus,
  measurementEnded,
  measureResourceStatus,
  resourceStatusReported,
  startResourceStatus,
  stopResourceStatus,
} from '../index.ts';

const [PRB, ACTIVE_UES, RRC, NR_U] = [0x8000_0000, 0x1000_0000, 0x0800_0000, 0x0400_0000];
const cells = (node: LabNode, ...ids: number[]) => ids.map((id) => ({ cellID: globalCellId(node.cell(id)) }));

function start(node: LabNode, peer: Peer, changes: Partial<ResourceStatusRequest> = {}): void {
  peer.send('ResourceStatusRequest', {
    ngranNode1MeasurementID: 5,
    registrationRequest: 'start',
    reportCharacteristics: ACTIVE_UES,
    cellToReport: cells(node, 1),
    reportingPeriodicity: 'one-thousand-ms',
    ...changes,
  });
}

async function reporting(changes = {}, options: LabNodeOptions = {}) {
  const { lab, node, peer } = await withXnUp(changes, options);
  start(node, peer);
  return { lab, node, peer, ids: await peer.expect('ResourceStatusResponse') };
}

const results = async (peer: Peer) => (await peer.expect('ResourceStatusUpdate')).cellMeasurementResult;
const causeOf = async (peer: Peer) => Object.values((await peer.expect('ResourceStatusFailure')).cause ?? {})[0];

describe('Resource Status at the node that measures', () => {
  it('8.4.10.2 reports once without a periodicity, only what was asked, from the contexts that it holds', async () => {
    const { lab, node, peer } = await withXnUp({ capacity: { ues: 20 } });
    for (const _ of [1, 2, 3]) await node.addUe();
    start(node, peer, {
      reportCharacteristics: ACTIVE_UES + RRC,
      cellToReport: cells(node, 1, 2),
      reportingPeriodicity: undefined,
    });
    await peer.expect('ResourceStatusResponse');
    expect(await results(peer)).toEqual([
      {
        ...cells(node, 1)[0],
        numberofActiveUEs: 30,
        rrcConnections: { noofRRCConnections: 10, availableRRCConnectionCapacityValue: 70 },
      },
      {
        ...cells(node, 2)[0],
        numberofActiveUEs: 0,
        rrcConnections: { noofRRCConnections: 10, availableRRCConnectionCapacityValue: 100 },
      },
    ]);
    await lab.advance(20_000);
    await peer.expectSilence();
    expect(node.records().filter((key) => key.includes('resource-status'))).toEqual([]);
  });

  it('8.4.10.2 reports each period, adds cells but once each, and stops', async () => {
    const { lab, node, peer, ids } = await reporting();
    await lab.advance(999);
    await peer.expectSilence();
    await lab.advance(1);
    expect(await results(peer)).toMatchObject([{ numberofActiveUEs: 0 }]);
    const ue = await node.addUe();
    peer.send('ResourceStatusRequest', { ...ids, registrationRequest: 'add', cellToReport: cells(node, 2, 1) });
    expect(await peer.expect('ResourceStatusResponse')).toEqual(ids);
    await lab.advance(1000);
    expect(await results(peer)).toMatchObject([{ numberofActiveUEs: 10 }, { numberofActiveUEs: 0 }]);
    peer.send('ResourceStatusRequest', { ...ids, registrationRequest: 'stop' });
    expect(await peer.expect('ResourceStatusResponse')).toEqual(ids);
    await lab.advance(5000);
    await peer.expectSilence();
    await node.expectNothingLeft(ue);
  });

  it('8.4.10.2 ignores what an add says of a cell that is measured already', async () => {
    const { lab, node, peer, ids } = await reporting();
    const [first, second] = cells(node, 1, 2);
    const sliceToReportList = [{ plmnIdentity: first.cellID.plmnId, snssailist: [{ snssai: { sst: 99 } }] }];
    const cellToReport = [{ ...first, sliceToReportList }, second];
    peer.send('ResourceStatusRequest', { ...ids, registrationRequest: 'add', cellToReport });
    await peer.expect('ResourceStatusResponse');
    await lab.advance(1000);
    expect(await results(peer)).toMatchObject([first, second]);
  });

  it('8.4.11.2 goes on after a restart on the same store, on its grid and without a burst', async () => {
    const { lab, node, peer, ids } = await reporting();
    await lab.advance(1000);
    await results(peer);
    await restart(node, () => lab.clock.tick(lab.clock.now() + 3500));
    await lab.advance(0);
    expect(await peer.drain()).toMatchObject([{ type: 'ResourceStatusUpdate', ies: ids }]);
    await lab.advance(499);
    await peer.expectSilence();
    await lab.advance(1001);
    expect(await peer.drain()).toHaveLength(2);
    peer.send('ResourceStatusRequest', { ...ids, registrationRequest: 'stop' });
    await peer.expect('ResourceStatusResponse');
    await node.expectNothingLeft();
  });

  it.each([100, 5000])(
    '8.4.11.2 lists the cells without figures each period where a host with %i ms is late',
    async (host) => {
      const { lab, node, peer } = await reporting({ timersMs: { host } }, { scripted: [measureResourceStatus] });
      await lab.advance(2000);
      expect(await results(peer)).toEqual(cells(node, 1));
      await peer.expectSilence();
    },
  );

  it('8.4.4.2 stops at a full Reset', async () => {
    const { node, peer } = await reporting();
    peer.send('ResetRequest', { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } });
    await peer.expect('ResetResponse');
    await node.expectNothingLeft();
  });

  const foreignSlice = [{ plmnIdentity: 0x00f110, snssailist: [{ snssai: { sst: 9 } }] }];
  it.each<[string, string, (node: LabNode) => Partial<ResourceStatusRequest>]>([
    ['8.4.10.4 an empty bitmap', 'report-characteristics-empty', () => ({ reportCharacteristics: 0 })],
    ['8.4.10.4 a bitmap of unknown bits', 'report-characteristics-empty', () => ({ reportCharacteristics: 1 })],
    ['8.4.10.4 an id in use', 'existing-measurement-ID', () => ({ ngranNode1MeasurementID: 5 })],
    ['8.4.10.3 one unknown cell', 'cell-not-available', (node) => ({ cellToReport: cells(node, 1, 9) })],
    [
      '8.4.10.3 an object that the host lacks',
      'measurement-not-supported-for-the-object',
      () => ({ reportCharacteristics: PRB + NR_U }),
    ],
    [
      '8.4.10.3 an unknown slice',
      'measurement-not-supported-for-the-object',
      (node) => ({ cellToReport: [{ ...cells(node, 1)[0], sliceToReportList: foreignSlice }] }),
    ],
  ])('%s fails with %s', async (_, cause, changes) => {
    const { lab, node, peer } = await reporting();
    start(node, peer, { ngranNode1MeasurementID: 6, ...changes(node) });
    expect(await causeOf(peer)).toBe(cause);
    await lab.advance(1000);
    expect(await peer.drain()).toMatchObject([{ ies: { ngranNode1MeasurementID: 5 } }]);
  });

  it.each(['add', 'stop'] as const)(
    '8.4.10.4 fails a request to %s with an id of ours that is not used',
    async (registrationRequest) => {
      const { node, peer, ids } = await reporting();
      const wrong = { ...ids, ngranNode2MeasurementID: 17 };
      peer.send('ResourceStatusRequest', { ...wrong, registrationRequest, cellToReport: cells(node, 2) });
      expect(await peer.expect('ResourceStatusFailure')).toEqual({
        ...wrong,
        cause: { radioNetwork: 'not-existing-NG-RAN-node2-Measurement-ID' },
      });
    },
  );

  it('8.4.10.2 measures all its cells for a start that lists none', async () => {
    const { node, peer } = await withXnUp();
    start(node, peer, { cellToReport: undefined, reportingPeriodicity: undefined });
    await peer.expect('ResourceStatusResponse');
    expect(await results(peer)).toMatchObject(cells(node, 1, 2));
  });

  it('8.4.10.4 answers a start once that is repeated while the host decides, and refuses a different one', async () => {
    const { node, peer } = await withXnUp({}, { scripted: [admitResourceStatus] });
    for (const reportCharacteristics of [PRB, PRB, RRC]) start(node, peer, { reportCharacteristics });
    expect(await causeOf(peer)).toBe('existing-measurement-ID');
    await (await node.asked(admitResourceStatus)).answer({ admit: true });
    expect(await peer.drain()).toMatchObject([{ type: 'ResourceStatusResponse' }]);
  });

  it('8.4.10.3 fails where the host is late, and goes on without the cells of a refused add', async () => {
    const { lab, node, peer } = await withXnUp({}, { scripted: [admitResourceStatus] });
    start(node, peer);
    await node.asked(admitResourceStatus);
    await lab.advance(node.config.timersMs.host);
    expect(await causeOf(peer)).toBe('measurement-temporarily-not-available');
    start(node, peer);
    await (await node.asked(admitResourceStatus)).answer({ admit: true });
    const ids = await peer.expect('ResourceStatusResponse');
    peer.send('ResourceStatusRequest', { ...ids, registrationRequest: 'add', cellToReport: cells(node, 2) });
    await (await node.asked(admitResourceStatus)).answer({ admit: false, cause: { misc: 'unspecified' } });
    expect(await causeOf(peer)).toBe('unspecified');
    await lab.advance(1000);
    expect(await results(peer)).toHaveLength(1);
  });
});

describe('Resource Status at the node that asks', () => {
  const objects = ['prb', 'tnlCapacity', 'compositeAvailableCapacity'] as const;

  it.each([
    ['gnbRadioResourceStatus', {}],
    ['ngENBRadioResourceStatus', asNgEnb(2)],
  ])('8.4.10.2 starts, adds and stops, and hands on each %s', async (form, changes) => {
    const lab = new Lab();
    const [a, b] = [await lab.node(1), await lab.node(2, changes)];
    await lab.connect(a, b);
    const neighbour = b.name;
    const started = await a.run(startResourceStatus, {
      neighbour,
      objects: [...objects],
      cells: [{ cell: b.cell(), slices: [{ sst: 1 }] }],
      periodMs: 500,
    });
    expect(started).toMatchObject({ result: 'started', measurement: 1 });
    await lab.advance(500);
    const add = (id: number) =>
      a.run(addResourceStatusCells, { neighbour, measurement: 1, cells: [{ cell: b.cell(id) }] });
    expect([await add(9), await add(2)]).toMatchObject([{ result: 'refused' }, { result: 'completed' }]);
    await lab.advance(500);
    const reports = (await a.heard(resourceStatusReported)).map(({ update }) => update.cellMeasurementResult ?? []);
    expect(reports.map((report) => report.length)).toEqual([1, 2]);
    expect(Object.keys(reports[0][0])).toEqual([
      'cellID',
      'radioResourceStatus',
      'tnlCapacityIndicator',
      'compositeAvailableCapacityGroup',
      'sliceAvailableCapacity',
    ]);
    expect(reports[0][0].radioResourceStatus).toHaveProperty(form);
    expect(await a.run(stopResourceStatus, { neighbour, measurement: 1 })).toEqual({ result: 'completed' });
    expect(await a.heard(measurementEnded)).toEqual([
      { neighbour, procedure: 'resource-status', measurement: 1, reason: 'stopped' },
    ]);
    expect(await a.run(stopResourceStatus, { neighbour, measurement: 1 })).toMatchObject({ code: 'not-found' });
    for (const node of [a, b]) await node.expectNothingLeft();
  });

  async function asking() {
    const { lab, node, peer } = await withXnUp();
    const outcome = node.run(startResourceStatus, {
      neighbour: peer.name,
      objects: ['prb'],
      cells: [{ cell: peer.cell() }],
    });
    const { ngranNode1MeasurementID } = await peer.expect('ResourceStatusRequest');
    const ids = { ngranNode1MeasurementID, ngranNode2MeasurementID: 40 };
    return {
      lab,
      node,
      peer,
      outcome,
      ids,
      update: { ...ids, cellMeasurementResult: [{ cellID: globalCellId(peer.cell()) }] },
    };
  }

  it('8.4.10.2 ends with the only report, and calls another a logical error', async () => {
    const { node, peer, ids, update } = await asking();
    peer.send('ResourceStatusResponse', ids);
    for (const _ of [1, 2]) peer.send('ResourceStatusUpdate', update);
    await peer.expect('ErrorIndication');
    expect(await node.heard(resourceStatusReported)).toHaveLength(1);
    expect(await node.heard(measurementEnded)).toMatchObject([{ reason: 'reported' }]);
    await node.expectNothingLeft();
  });

  it('gives up on an only report that does not come', async () => {
    const { lab, node, peer, ids } = await asking();
    peer.send('ResourceStatusResponse', ids);
    await lab.advance(60_000);
    expect(await node.heard(measurementEnded)).toMatchObject([{ reason: 'timed-out' }]);
    await node.expectNothingLeft();
  });

  it('8.4.10.4 times out, and stops a measurement that the neighbour starts after that', async () => {
    const { lab, node, peer, outcome, ids, update } = await asking();
    await lab.advance(node.config.timersMs.response);
    expect(await outcome).toEqual({ result: 'timed-out' });
    peer.send('ResourceStatusResponse', ids);
    expect(await peer.expect('ResourceStatusRequest')).toEqual({ ...ids, registrationRequest: 'stop' });
    peer.send('ResourceStatusUpdate', update);
    peer.send('ResourceStatusResponse', ids);
    expect(await node.heard(resourceStatusReported)).toEqual([]);
    await node.expectNothingLeft();
  });

  it('tells the host that a lost link has ended a measurement', async () => {
    const { node, peer, ids } = await asking();
    peer.send('ResourceStatusResponse', ids);
    peer.cut();
    expect(await node.heard(measurementEnded)).toMatchObject([{ reason: 'link-lost' }]);
    expect(node.records()).toEqual([]);
  });
});
