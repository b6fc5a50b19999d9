import { readFileSync } from 'node:fs';
import { type Criticality, fromHex, toPlainJson } from '@xnplane/aper';
import { smallestValue } from '@xnplane/lab';
import { ngap } from '@xnplane/ngap';
import { sampleFlow } from '@xnplane/simulated-gnb';
import { type Pdu, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { judge, type Verdict } from './abstract-syntax.ts';
import { judgePdu } from './reactions.ts';
import { type Fields, Shapes } from './shapes.ts';
import { XNAP_CONDITIONS, xnapShapes } from './xnap-conditions.ts';

const REJECT = 'abstract-syntax-error-reject';
const FALSELY = 'abstract-syntax-error-falsely-constructed-message';
const least = (type: string, changes: Fields = {}): Fields => ({
  ...(smallestValue(xnap.schema, type) as Fields),
  ...changes,
});
const stranger = (criticality: Criticality, id = 65000) => ({ id, criticality, bytes: Uint8Array.of(0) });
const item = (ieID: number, ieCriticality: string, typeOfError = 'not-understood') => ({
  ieID,
  ieCriticality,
  typeOfError,
});
const idOf = (type: string, key: string): number =>
  xnapShapes.ofMessage(type).parts.find((part) => part.key === key)?.ie?.id as number;

/** Judges a message as it comes off the wire. */
function verdictOn(type: string, changes: Fields): Verdict {
  const { pdu, irregular } = xnap.inspect(xnap.untyped.encode({ type, ies: least(type, changes) }));
  const { ies, faults, refusal } = judgePdu(pdu as Pdu, irregular);
  return { ies, faults, refusal };
}

const withContext = (changes: Fields): Verdict =>
  verdictOn('HandoverRequest', { ueContextInfoHORequest: least('UEContextInfoHORequest', changes) });
const withSession = (changes: Fields): Verdict =>
  withContext({ pduSessionResourcesToBeSetupList: [least('PDUSessionResourcesToBeSetupItem', changes)] });
const untouched = { ies: least('HandoverRequest'), faults: [] };
const CONTEXT = idOf('HandoverRequest', 'ueContextInfoHORequest');

describe('10.3.4.2 at any depth', () => {
  it('removes an unknown extension IE, and treats it by its own criticality', () => {
    expect(withSession({ ieLayout: [stranger('ignore')] })).toEqual(untouched);
    expect(withSession({ ieLayout: [stranger('notify')] })).toEqual({ ...untouched, faults: [item(65000, 'notify')] });
    expect(withSession({ ieLayout: [stranger('reject')] })).toMatchObject({
      refusal: REJECT,
      faults: [item(65000, 'reject')],
    });
  });

  it('charges an unknown value to the innermost IE around it', () => {
    expect(withSession({ pduSessionType: 'unknown-7' })).toMatchObject({
      refusal: REJECT,
      faults: [item(CONTEXT, 'reject')],
    });
    const redundantPDUSessionInformation = { rsn: 'unknown-3' };
    expect(withSession({ redundantPDUSessionInformation })).toEqual(untouched);
  });

  it('charges an unknown alternative likewise', () => {
    const reportType = { unknownAlternative: { index: 3, bytes: Uint8Array.of(0) } };
    const mdtModeNR = { loggedMDT: least('LoggedMDTNR', { reportType }) };
    const mdtConfiguration = { mdtConfigurationNR: least('MDTConfigurationNR', { mdtModeNR }) };
    const { ies, faults } = verdictOn('HandoverRequest', {
      traceActivation: least('TraceActivation', { mdtConfiguration }),
    });
    expect({ ies, faults }).toEqual({
      ies: least('HandoverRequest', { traceActivation: least('TraceActivation') }),
      faults: [],
    });
  });

  it('does not take a known value that begins with "unknown" for one of a later release', () => {
    const cause = { radioNetwork: 'unknown-GUAMI-ID' };
    expect(verdictOn('HandoverRequest', { cause, ieLayout: [stranger('ignore')] }).ies.cause).toEqual(cause);
  });

  it('goes by the criticality received, and then misses a mandatory IE by ours', () => {
    const id = idOf('HandoverRequest', 'cause');
    const sentAs = (criticality: Criticality) =>
      verdictOn('HandoverRequest', { cause: { misc: 'unknown-9' }, ieLayout: [{ id, criticality }] }).faults;
    expect(sentAs('reject')).toEqual([item(id, 'reject')]);
    expect(sentAs('ignore')).toEqual([item(id, 'reject', 'missing')]);
    expect(sentAs('notify')).toEqual([item(id, 'reject', 'missing'), item(id, 'notify')]);
  });

  it('leaves out a choice whose extension it ignores, where the message can do without it', () => {
    const unknown = { unknownIe: stranger('ignore') };
    expect(withSession({ sourceDLNGUTNLInformation: unknown })).toEqual(untouched);
    const known = { ngRANCell: Uint8Array.of(1) };
    expect(verdictOn('HandoverRequest', { ueHistoryInformation: [unknown, known] }).ies.ueHistoryInformation).toEqual([
      known,
    ]);
    expect(verdictOn('HandoverRequest', { ueHistoryInformation: [unknown] }).ies).not.toHaveProperty(
      'ueHistoryInformation',
    );
    expect(withSession({ ulNGUTNLatUPF: unknown }).faults).toEqual([item(CONTEXT, 'reject')]);
    expect(withSession({ ulNGUTNLatUPF: { unknownIe: stranger('reject') } }).faults).toEqual([item(65000, 'reject')]);
  });

  it('10.3.1 reads on, and reports 256 IEs at most, the rejected ones first', () => {
    const many = Array.from({ length: 300 }, (_, index) => stranger('notify', 60000 + index));
    const { faults, refusal } = verdictOn('HandoverRequest', { ieLayout: [...many, stranger('reject')] });
    expect([refusal, faults.length, faults[0]]).toEqual([REJECT, 256, item(65000, 'reject')]);
    expect(verdictOn('HandoverRequest', { ieLayout: many }).faults).toHaveLength(256);
  });
});

describe('10.3.6', () => {
  const [source, cause] = ['sourceNGRANnodeUEXnAPID', 'cause'].map((key) => ({
    id: idOf('HandoverCancel', key),
    criticality: 'ignore',
  }));

  it('refuses IEs that are out of order or repeated', () => {
    expect(verdictOn('HandoverCancel', { ieLayout: [cause, source] }).refusal).toBe(FALSELY);
    expect(
      verdictOn('HandoverCancel', { ieLayout: [source, cause, { ...cause, bytes: Uint8Array.of(0, 0) }] }).refusal,
    ).toBe(FALSELY);
  });

  it('judges order among the known IEs only, and takes another criticality for no fault', () => {
    const ieLayout = [stranger('ignore'), source, stranger('ignore'), cause];
    expect(verdictOn('HandoverCancel', { ieLayout })).toEqual({ ies: least('HandoverCancel'), faults: [] });
  });
});

describe('10.3.3 conditions', () => {
  const { qosFlowLevelQoSParameters: qos } = sampleFlow(1);
  const gbr = { gbrQoSFlowInfo: least('GBRQoSFlowInfo') };
  const dynamic = (changes: Fields): Fields => ({
    ...qos,
    qosCharacteristics: { dynamic: least('Dynamic5QIDescriptor', changes) },
  });
  const gbrRow: Row = [
    'QoSFlowLevelQoSParameters',
    gbr,
    {},
    dynamic({ delayCritical: 'non-delay-critical', averagingWindow: 1 }),
    dynamic({}),
  ];
  const sessions = (changes: Fields) => ({
    pduSessionToBeAddedAddReq: [
      least('PDUSessionToBeAddedAddReqItem'),
      least('PDUSessionToBeAddedAddReqItem', changes),
    ],
  });
  const prach = (changes: Fields) => ({ prachConfiguration: least('EUTRAPRACHConfiguration', changes) });
  const m1 = { m1thresholdeventA2: least('M1ThresholdEventA2'), m1periodicReporting: least('M1PeriodicReporting') };
  const both = { m1reportingTrigger: 'a2eventtriggered-periodic' };
  const thresholds = [least('AvailableBitrateReportThresholdItem')];
  const [dl, ul] = [
    { dlAvailableBitrateReportThresholds: thresholds },
    { ulAvailableBitrateReportThresholds: thresholds },
  ];
  const measuring = (bits: number, n: number): Row => [
    'ImmediateMDTNR',
    { measurementsToActivate: bits },
    { measurementsToActivate: 0x64 },
    {
      [`m${n}Configuration`]: least(
        `M${n}Configuration`,
        n === 1 ? { m1periodicReporting: m1.m1periodicReporting } : {},
      ),
    },
  ];

  /** A type; what makes the condition hold; what makes it fail; the conditional part; and what stands in its partition. */
  type Row = [type: string, holds: Fields, fails: Fields, part: Fields, without?: Fields];
  const rows: Row[] = [
    [
      'CHOinformationReq',
      { choTrigger: 'cho-replace' },
      { choTrigger: 'cho-initiation' },
      { targetNGRANnodeUEXnAPID: 0 },
    ],
    [
      'SNodeAdditionRequest',
      sessions({ snTerminated: least('PDUSessionResourceSetupInfoSNterminated') }),
      sessions({}),
      { availableDRBIDs: [1] },
    ],
    [
      'CoverageModificationListItem',
      { cellDeploymentStatusIndicator: 'pre-change-notification' },
      {},
      { cellReplacingInfo: least('CellReplacingInfo') },
    ],
    ['HandoverReport', { handoverReportType: 'hoToWrongCell' }, {}, { reEstablishmentCellCGI: least('GlobalCellID') }],
    ['HandoverReport', { handoverReportType: 'intersystempingpong' }, {}, { targetCellinEUTRAN: Uint8Array.of(1) }],
    [
      'ResourceStatusRequest',
      { registrationRequest: 'add' },
      { reportCharacteristics: 1 },
      { ngranNode2MeasurementID: 1 },
    ],
    ['ResourceStatusRequest', {}, { registrationRequest: 'stop' }, { reportCharacteristics: 1 }],
    [
      'DataCollectionRequest',
      { registrationRequestForDataCollection: 'stop' },
      { reportCharacteristicsForDataCollection: 1 },
      { ngranNode2MeasurementID: 1 },
    ],
    [
      'DataCollectionRequest',
      {},
      { registrationRequestForDataCollection: 'stop' },
      { reportCharacteristicsForDataCollection: 1 },
    ],
    [
      'ServedCellInformationEUTRA',
      { eUtraModeInfo: { tdd: least('ServedCellInformationEUTRATDDInfo') } },
      {},
      prach({ prachConfigIndex: 0 }),
      prach({}),
    ],
    [
      'MonitoringRequestonAvailableBitrate',
      { monitoringRequest: 'both', ...ul },
      { monitoringRequest: 'ul', ...ul },
      dl,
    ],
    ['MonitoringRequestonAvailableBitrate', { monitoringRequest: 'ul' }, { monitoringRequest: 'stop' }, ul],
    // Delay Critical and Averaging Window share their condition.
    gbrRow,
    gbrRow,
    [
      'SecurityIndication',
      { integrityProtectionIndication: 'preferred' },
      { integrityProtectionIndication: 'not-needed' },
      { maximumIPdatarate: least('MaximumIPdatarate') },
    ],
    measuring(0x80, 1),
    measuring(0x10, 4),
    measuring(0x08, 5),
    measuring(0x02, 6),
    measuring(0x01, 7),
    [
      'M1Configuration',
      { ...both, m1periodicReporting: m1.m1periodicReporting },
      { m1periodicReporting: m1.m1periodicReporting },
      { m1thresholdeventA2: m1.m1thresholdeventA2 },
    ],
    [
      'M1Configuration',
      {},
      { m1reportingTrigger: 'a2eventtriggered', m1thresholdeventA2: m1.m1thresholdeventA2 },
      { m1periodicReporting: m1.m1periodicReporting },
    ],
    [
      'M1Configuration',
      { ...both, ...m1, beamMeasurementIndicationM1: 'true' },
      { ...both, ...m1 },
      { beamMeasurementsReportConfiguration: {} },
    ],
    [
      'TimeSynchronizationAssistanceInformation',
      {},
      { timeDistributionIndication: 'disabled' },
      { uuTimeSynchronizationErrorBudget: 0 },
    ],
  ];

  it('has a case for each', () => {
    expect(rows.map(([type]) => type)).toEqual(XNAP_CONDITIONS.map(({ type }) => type));
  });

  it.each(rows.map((row, index) => [`${row[0]}.${XNAP_CONDITIONS[index]?.key}`, ...row] as const))(
    '%s is there if, and only if, its condition holds',
    (_, type, holds, fails, part, without = {}) => {
      const shape = xnapShapes.ofMessage(type);
      const around = { id: 1, key: 'it', criticality: 'reject', presence: 'mandatory', type } as const;
      const parts = [{ key: 'it', shape, ie: around, optional: false }];
      const message = { kind: 'sequence', watched: true, parts, watchedParts: parts, conditions: [] } as const;
      const { id, criticality } = shape.parts.find(({ key }) => key in part)?.ie ?? around;
      for (const irregular of [false, true]) {
        const on = (...changes: Fields[]): Verdict => {
          const value = xnap.untyped.decodeType(
            type,
            xnap.untyped.encodeType(type, least(type, Object.assign({}, ...changes))),
          );
          return judge(message, { it: value }, irregular);
        };
        for (const right of [on(holds, part), on(fails, without)])
          expect([right.refusal, right.faults]).toEqual([undefined, []]);
        expect(on(fails, part).refusal).toBe(FALSELY);
        expect(on(holds, without).faults).toEqual(criticality === 'reject' ? [item(id, 'reject', 'missing')] : []);
      }
    },
  );

  it('finds one deep in a regular message, and charges a missing component to the IE around it', () => {
    const securityIndication = {
      integrityProtectionIndication: 'required',
      confidentialityProtectionIndication: 'required',
    };
    expect(withSession({ securityIndication })).toMatchObject({
      refusal: REJECT,
      faults: [item(CONTEXT, 'reject', 'missing')],
    });
  });

  it('does not judge one that depends on an IE which is missing or not understood', () => {
    const present = { reEstablishmentCellCGI: least('GlobalCellID') };
    expect(verdictOn('HandoverReport', { ...present, handoverReportType: 'unknown-5' }).refusal).toBeUndefined();
    expect(
      verdictOn('HandoverReport', { ...present, handoverReportType: undefined, ieLayout: [] }).refusal,
    ).toBeUndefined();
  });
});

describe('on the shared vectors', () => {
  const vectors = (name: string): Uint8Array[] =>
    readFileSync(new URL(`../../../../test/vectors/${name}.jsonl`, import.meta.url), 'utf8')
      .trim()
      .split('\n')
      .map((line) => fromHex(JSON.parse(line).aper));

  it.each([
    ['xnap', xnap.untyped, xnapShapes],
    ['ngap', ngap.untyped, new Shapes(ngap.untyped, [])],
  ])('%s: the full reading agrees with the short one, which copies nothing', (name, protocol, shapes) => {
    for (const bytes of vectors(name)) {
      const { type, ies } = protocol.decode(bytes) as { type: string; ies: Fields };
      const [short, full] = [false, true].map((irregular) => judge(shapes.ofMessage(type), ies, irregular)) as [
        Verdict,
        Verdict,
      ];
      expect(short.ies).toBe(ies);
      expect([full.refusal, new Set(full.faults), toPlainJson(full.ies)]).toEqual([
        short.refusal,
        new Set(short.faults),
        toPlainJson(ies),
      ]);
    }
  });

  it('judges NGAP by the same code', () => {
    const ies = { ...(smallestValue(ngap.schema, 'HandoverCancel') as Fields), ieLayout: [stranger('reject')] };
    const { pdu, irregular } = ngap.untyped.inspect(ngap.untyped.encode({ type: 'HandoverCancel', ies }));
    const verdict = judge(
      new Shapes(ngap.untyped, []).ofMessage('HandoverCancel'),
      (pdu as { ies: Fields }).ies,
      irregular,
    );
    expect(verdict).toMatchObject({ refusal: REJECT, faults: [item(65000, 'reject')] });
  });
});
