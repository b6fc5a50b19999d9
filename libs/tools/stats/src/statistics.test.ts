import { bitString } from '@xnplane/aper';
import { type MessageName, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { asn1Name } from './names.ts';
import { Requests } from './requests.ts';
import { Statistics, type StatsReport } from './statistics.ts';
import { Tally } from './tally.ts';

type Row = readonly [ms: number, path: string, type: MessageName, ies?: object, tag?: number];

const CAUSE = { radioNetwork: 'cell-not-available' };
const source = (id: number, more = {}) => ({ sourceNGRANnodeUEXnAPID: id, ...more });
const node = (id: number) => ({
  globalNGRANNodeID: { gnb: { plmnId: 0x00f110, gnbId: { gnbID: bitString(id, 22) } } },
});

/** A path is `1>2`, from 10.0.0.1 to 10.0.0.2. The messages have only the IEs that are given. */
function counted(rows: Iterable<Row>): StatsReport {
  const statistics = new Statistics();
  for (const [time, path, type, ies, tag] of rows) {
    const end = (side: number) => ({ address: `10.0.0.${path.split('>')[side]}`, port: 38422 });
    const bytes = xnap.untyped.encode({ type, ies: { ...ies, ieLayout: [] } });
    statistics.add({ kind: 'pdu', place: '', bytes, time, tag, path: { from: end(0), to: end(1), stream: 0 } });
  }
  return statistics.report();
}

describe('the statistics of a capture', () => {
  it('count each ending of a request, with its cause and latency, under the names of Xn Setup', () => {
    const { procedures, pdus } = counted([
      [0, '1>2', 'XnSetupRequest', node(1)],
      [1, '2>1', 'XnSetupResponse', node(2)],
      ...[1, 2, 3, 4, 5].map((id): Row => [10, '1>2', 'HandoverRequest', source(id)]),
      [12, '2>1', 'HandoverRequestAcknowledge', source(2)],
      [16, '2>1', 'HandoverPreparationFailure', source(1, { cause: CAUSE })],
      [17, '2>1', 'ErrorIndication', { oldNGRANnodeUEXnAPID: 3, cause: { protocol: 'semantic-error' } }],
      [18, '1>2', 'HandoverCancel', source(4, { cause: { radioNetwork: 'tXnRELOCprep-expiry' } })],
      [19, '2>1', 'HandoverRequestAcknowledge', source(4)],
    ]);
    expect(pdus).toBe(12);
    expect(procedures).toMatchObject([
      {
        procedure: 'handoverPreparation',
        from: 'gnb:001-01:1:22',
        to: 'gnb:001-01:2:22',
        attempts: 5,
        successful: 1,
        unsuccessful: 1,
        errorIndications: 1,
        cancelled: 1,
        unanswered: 1,
        answersWithoutRequest: 1,
        causes: {
          'radioNetwork/cell-not-available': 1,
          'protocol/semantic-error': 1,
          'radioNetwork/tXnRELOCprep-expiry': 1,
        },
        latencyMs: { min: 2, mean: 4, p50: 2, max: 6 },
      },
      { procedure: 'handoverCancel', class: 2, attempts: 1, unanswered: 0, latencyMs: null },
      { procedure: 'xnSetup', from: 'gnb:001-01:1:22', to: 'gnb:001-01:2:22', successful: 1 },
      { procedure: 'errorIndication', from: 'gnb:001-01:2:22', attempts: 1, causes: { 'protocol/semantic-error': 1 } },
    ]);
  });

  it('keep apart the same id in both directions, towards two nodes, and in a second use', () => {
    const { procedures } = counted([
      [0, '1>2', 'HandoverRequest', source(1)],
      [100, '1>2', 'HandoverRequest', source(1)],
      [101, '2>1', 'HandoverRequest', source(1)],
      [102, '1>3', 'HandoverRequest', source(1)],
      [103, '2>1', 'HandoverRequestAcknowledge', source(1)],
      [108, '1>2', 'HandoverRequestAcknowledge', source(1)],
    ]);
    expect(procedures).toMatchObject([
      {
        from: '10.0.0.1:38422',
        to: '10.0.0.2:38422',
        attempts: 2,
        successful: 1,
        unanswered: 1,
        latencyMs: { max: 3 },
      },
      { to: '10.0.0.3:38422', attempts: 1, unanswered: 1 },
      { from: '10.0.0.2:38422', attempts: 1, successful: 1, latencyMs: { max: 7 } },
    ]);
  });

  it('8.2.1.1 let one UE have conditional handovers to two cells under way', () => {
    const cell = (nrCI: number) => ({ nr: { plmnId: 1, nrCI } });
    const request = (nrCI: number) =>
      source(1, { targetCellGlobalID: cell(nrCI), choinformationReq: { choTrigger: 'cho-initiation' } });
    const { procedures } = counted([
      [0, '1>2', 'HandoverRequest', request(1)],
      [4, '1>2', 'HandoverRequest', request(2)],
      [
        5,
        '2>1',
        'HandoverRequestAcknowledge',
        source(1, { choinformationAck: { requestedTargetCellGlobalID: cell(2) } }),
      ],
      [
        9,
        '2>1',
        'HandoverRequestAcknowledge',
        source(1, { choinformationAck: { requestedTargetCellGlobalID: cell(1) } }),
      ],
    ]);
    expect(procedures).toMatchObject([{ successful: 2, unanswered: 0, latencyMs: { min: 1, max: 9 } }]);
  });

  it('follow a multi-homed association over its paths, even where the first answer takes another', () => {
    const { procedures, nodes } = counted([
      [0, '1>2', 'HandoverRequest', source(1), 111],
      [1, '12>11', 'HandoverRequestAcknowledge', source(1), 222],
      [2, '11>2', 'HandoverRequest', source(2), 111],
      [3, '2>1', 'HandoverRequestAcknowledge', source(2), 222],
    ]);
    expect(procedures).toMatchObject([{ attempts: 2, successful: 2 }]);
    expect(nodes[0]?.addresses).toEqual(['10.0.0.1:38422', '10.0.0.11:38422']);
  });

  it('10.3.4.2 leave a request open whose ERROR INDICATION only reports an ignored IE', () => {
    const about = (ieCriticality: string) => ({
      criticalityDiagnostics: {
        procedureCode: 20,
        iesCriticalityDiagnostics: [{ ieCriticality, ieID: 9, typeOfError: 'not-understood' }],
      },
    });
    const { procedures } = counted([
      [0, '1>2', 'ResetRequest'],
      [1, '2>1', 'ErrorIndication', about('notify')],
      [2, '2>1', 'ResetResponse'],
      [3, '1>2', 'ResetRequest'],
      [4, '2>1', 'ErrorIndication', about('reject')],
    ]);
    expect(procedures[0]).toMatchObject({ procedure: 'reset', successful: 1, errorIndications: 1, unanswered: 0 });
  });

  it('give up the oldest requests rather than grow, and still count each once', () => {
    const [requests, tally] = [new Requests(), new Tally()];
    for (let id = 0; id <= 200_000; id++) requests.add({ key: `${id}`, tally, time: 0, cell: undefined }, true);
    expect([requests.givenUp, requests.of('0').length, requests.of('100000').length]).toEqual([100_000, 0, 1]);
    requests.end();
    expect(tally.counts.unanswered).toBe(200_001);
  });

  it('name procedures as the ASN.1 does', () => {
    const names = [1, 4, 6, 9, 18, 25, 43, 50, 53, 58, 60].map((code) =>
      asn1Name(xnap.messageByCode('initiatingMessage', code)?.procedure.name ?? ''),
    );
    expect(names.join(' ')).toBe(
      'sNStatusTransfer rANPaging uEContextRelease mNGRANnodeinitiatedSNGRANnodeModificationPreparation nGRANnodeConfigurationUpdate ' +
        'e-UTRA-NR-CellResourceCoordination f1CTrafficTransfer rachIndication oDSIB1ConfigurationProvision tAInformationTransfer cLI-Indication',
    );
  });
});
