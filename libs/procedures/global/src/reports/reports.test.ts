import { command, end, machine, NO_LINK } from '@xnplane/engine';
import { Lab } from '@xnplane/lab';
import { cancelHandover, handOver, prepareHandover } from '@xnplane/mobility';
import { globalCellId, modifyUe, rememberHandover } from '@xnplane/ran';
import type { HandoverRequestAcknowledge } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import {
  accessAndMobilityIndicated,
  cliIndicated,
  failureIndicated,
  handoverReported,
  indicateAccessAndMobility,
  indicateCli,
  indicateFailure,
  indicateScgFailure,
  privateMessageReceived,
  reportHandover,
  scgFailureIndicated,
  sendPrivateMessage,
} from '../index.ts';

/** `a` has handed the UEs 1 to 8 to `b`. UE n had the C-RNTI n, and the Mobility Information 100 + n. */
async function afterHandovers() {
  const lab = new Lab();
  const [a, b, c] = [await lab.node(1), await lab.node(2), await lab.node(3)];
  const cable = await lab.connect(a, b);
  await lab.connect(a, c);
  for (let n = 1; n <= 8; n++) {
    await a.run(handOver, { ue: await a.addUe({ cRnti: n }), cell: b.cell(), ies: { mobilityInformation: 100 + n } });
    await lab.advance(10);
  }
  const tooEarly = { neighbour: a.name, type: 'hoTooEarly', sourceCell: a.cell(), targetCell: b.cell() } as const;
  const reestablished = (cRnti: number, pci = 11) =>
    c.run(indicateFailure, { neighbour: a.name, reestablishment: { cell: c.cell(), pci, cRnti, shortMacI: 7 } });
  return { lab, a, b, c, cable, tooEarly, reestablished };
}
const uesOf = (told: { handovers: readonly { ue: string }[] }[]) =>
  told.map(({ handovers }) => handovers.map(({ ue }) => ue));

describe('Failure Indication', () => {
  it('8.4.7.2 matches the handover by PCI and C-RNTI, though a third node reports', async () => {
    const { a, b, c, reestablished } = await afterHandovers();
    await reestablished(3);
    expect(await a.heard(failureIndicated)).toMatchObject([
      {
        neighbour: c.name,
        ue: undefined,
        handovers: [{ ue: 'ue3', role: 'source', neighbour: b.name, result: 'completed' }],
      },
    ]);
    await reestablished(3, 12);
    await reestablished(99);
    expect(uesOf(await a.heard(failureIndicated))).toEqual([[], []]);
    await a.expectNothingLeft();
  });

  it('8.4.7.2 names the UE that it still holds', async () => {
    const { a, reestablished } = await afterHandovers();
    const ue = await a.addUe({ cRnti: 50 });
    await reestablished(50);
    expect(await a.heard(failureIndicated)).toMatchObject([{ ue, handovers: [] }]);
  });

  it('8.4.7.2 matches a UE that failed soon after it came', async () => {
    const { a, b } = await afterHandovers();
    const [{ id: ue }] = await b.ues();
    await b.run(modifyUe, { ue, cRnti: 60 });
    await a.run(indicateFailure, {
      neighbour: b.name,
      reestablishment: { cell: a.cell(), pci: 21, cRnti: 60, shortMacI: 7 },
    });
    expect(await b.heard(failureIndicated)).toMatchObject([
      { ue, handovers: [{ ue, role: 'target', neighbour: a.name }] },
    ]);
  });

  it.each(['reestablishment', 'setup'] as const)('8.4.7.2 hands on an RLF Report after %s', async (after) => {
    const { a, c } = await afterHandovers();
    await c.run(indicateFailure, { neighbour: a.name, rlfReport: { nr: '0102' }, after });
    const [{ report }] = await a.heard(failureIndicated);
    expect(Object.keys(report.initiatingConditionFailureIndication)).toEqual([
      after === 'setup' ? 'rrcSetup' : 'rrcReestab',
    ]);
    expect(await c.run(indicateFailure, { neighbour: a.name, after })).toMatchObject({ code: 'invalid' });
  });
});

describe('Handover Report', () => {
  it('8.4.8.2 returns the source’s Mobility Information, by which the source finds the handover', async () => {
    const { a, b, tooEarly } = await afterHandovers();
    const ue = (await b.ues()).find(({ origin }) => origin?.mobilityInformation === 105)?.id;
    await b.run(reportHandover, { ...tooEarly, ue });
    expect(await a.heard(handoverReported)).toMatchObject([
      { report: { mobilityInformation: 105 }, handovers: [{ ue: 'ue5' }] },
    ]);
  });

  it('8.4.8.2 matches by C-RNTI, or else gives all handovers between the two cells, the latest first', async () => {
    const { a, b, tooEarly } = await afterHandovers();
    await b.run(reportHandover, { ...tooEarly, ies: { sourceCellCRNTI: 2 } });
    await b.run(reportHandover, tooEarly);
    await b.run(reportHandover, { ...tooEarly, targetCell: b.cell(2) });
    expect(uesOf(await a.heard(handoverReported))).toEqual([
      ['ue2'],
      [8, 7, 6, 5, 4, 3, 2, 1].map((n) => `ue${n}`),
      [],
    ]);
  });

  it('forgets handovers after recentHandoversMs, and with their neighbour', async () => {
    const { lab, a, b, cable, tooEarly } = await afterHandovers();
    await lab.advance(a.config.recentHandoversMs - 25);
    await b.run(reportHandover, tooEarly);
    expect(uesOf(await a.heard(handoverReported))).toEqual([['ue8', 'ue7']]);
    cable.cut();
    await lab.settle();
    expect(a.records().filter((key) => key.startsWith('recent-handover'))).toEqual([]);
  });

  it('9.1.3.17 sends each conditional IE with its type, and with no other', async () => {
    const { a, b, c, tooEarly } = await afterHandovers();
    for (const [type, ie] of [
      ['hoToWrongCell', { reestablishmentCell: c.cell() }],
      ['intersystempingpong', { targetCellInEutran: '00' }],
    ] as const) {
      expect(await b.run(reportHandover, { ...tooEarly, type })).toMatchObject({ code: 'invalid' });
      expect(await b.run(reportHandover, { ...tooEarly, ...ie })).toMatchObject({ code: 'invalid' });
      expect(await b.run(reportHandover, { ...tooEarly, type, ...ie })).toEqual({ result: 'done' });
    }
    expect(await a.heard(handoverReported)).toHaveLength(2);
  });
});

describe('reports by UE XnAP ID', () => {
  it('8.4.12.2 and 8.4.16.2 match a handover that was prepared and cancelled, and only for its neighbour', async () => {
    const { a, b, c } = await afterHandovers();
    const ue = await a.addUe();
    const { acknowledge } = (await a.run(prepareHandover, { ue, cell: b.cell() })) as unknown as {
      acknowledge: Required<HandoverRequestAcknowledge>;
    };
    await a.run(cancelHandover, { ue });
    const dlLbtFailures = [{ sourceId: acknowledge.sourceNGRANnodeUEXnAPID, count: 3 }];
    for (const sender of [b, c]) {
      await sender.run(indicateAccessAndMobility, { neighbour: a.name, dlLbtFailures });
      expect(uesOf(await a.heard(accessAndMobilityIndicated))).toEqual([sender === b ? [ue] : []]);
    }
    await a.run(indicateScgFailure, {
      neighbour: b.name,
      targetId: acknowledge.targetNGRANnodeUEXnAPID,
      report: '4080',
    });
    expect(await b.heard(scgFailureIndicated)).toMatchObject([
      { handovers: [{ role: 'target', result: 'cancelled' }] },
    ]);
  });

  it('8.4.12.2 hands on RRC reports, and rejects an empty indication', async () => {
    const { a, b } = await afterHandovers();
    await b.run(indicateAccessAndMobility, { neighbour: a.name, raReports: ['01'], successfulHandoverReports: ['02'] });
    const report = {
      raReport: [{ raReport: Uint8Array.of(1) }],
      successfulHOReportInformation: [{ successfulHOReport: Uint8Array.of(2) }],
    };
    expect(await a.heard(accessAndMobilityIndicated)).toEqual([{ neighbour: b.name, report, handovers: [] }]);
    expect(await b.run(indicateAccessAndMobility, { neighbour: a.name })).toMatchObject({ code: 'invalid' });
  });

  it('remembers a bounded number of handovers', async () => {
    const busy = machine<{ name: 'busy' }, unknown>({ name: 'busy', states: { busy: {} } });
    const flood = command({
      name: 'flood',
      input: z.null(),
      partition: () => 'mobility.0',
      run(_, step) {
        step.open(busy, { link: NO_LINK }, (self) => {
          for (let count = 0; count < 5000; count++)
            rememberHandover(self, { role: 'target', ue: `ue${count}`, result: 'completed', targetCell: '' });
          return end('completed');
        });
      },
    });
    const node = await new Lab().node(1, {}, { extra: [busy, flood] });
    await node.run(flood, null);
    await node.expectNothingLeft();
    expect(node.records().filter((key) => key.startsWith('recent-handover'))).toHaveLength(4096);
  });
});

describe('CLI Indication and PRIVATE MESSAGE', () => {
  it('8.4.15.2 passes measurements from host to host', async () => {
    const { a, b } = await afterHandovers();
    await b.run(indicateCli, {
      neighbour: a.name,
      cells: [{ cell: a.cell(), ssbIndex: 2, mitigate: true }],
      needsSrsResources: true,
    });
    const cliMeasurementResultList = [{ cellID: globalCellId(a.cell()), ssbIndex: 2, cliMitigationIndication: 'true' }];
    expect(await a.heard(cliIndicated)).toEqual([
      { neighbour: b.name, report: { cliMeasurementResultList, srsResourceIndication: 'true' } },
    ]);
  });

  it('passes private IEs from host to host', async () => {
    const { a, b } = await afterHandovers();
    await b.run(sendPrivateMessage, {
      neighbour: a.name,
      ies: [
        { id: { local: 1 }, value: 'cafe' },
        { id: { global: '1.3.6.1' }, criticality: 'reject', value: '00' },
      ],
    });
    expect(await a.heard(privateMessageReceived)).toEqual([
      {
        neighbour: b.name,
        ies: [
          { id: { local: 1 }, criticality: 'ignore', value: Uint8Array.of(0xca, 0xfe) },
          { id: { global: '1.3.6.1' }, criticality: 'reject', value: Uint8Array.of(0) },
        ],
      },
    ]);
  });
});
