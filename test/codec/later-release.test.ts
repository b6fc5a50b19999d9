import { fromHex, toHex } from '@xnplane/aper';
import { type Pdu, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';

/** These PDUs are written out from X.691, field by field. */
const hex = (...parts: string[]): string => parts.join('').replaceAll(' ', '');
const length = (digits: string): string => (digits.length / 2).toString(16).padStart(2, '0');
const open = (...parts: string[]): string => length(hex(...parts)) + hex(...parts);
const message = (code: string, ...ies: string[]): string =>
  hex('00', code, '40', open('00 00', length('00'.repeat(ies.length)), ...ies));
const release = (...ies: string[]): string => message('06', ...ies);
const errorIndication = (...ies: string[]): string => message('15', ...ies);
const SOURCE = hex('0049 00', open('0064'));
const TARGET = hex('004f 00', open('00c8'));
const ids = { sourceNGRANnodeUEXnAPID: 100, targetNGRANnodeUEXnAPID: 200 };
const slot = (id: number, criticality = 'reject', bytes?: string) =>
  bytes ? { id, criticality, bytes: fromHex(bytes) } : { id, criticality };

describe('what a later release or a careless peer sends', () => {
  it.each<[string, string, object]>([
    [
      'an unknown IE',
      release(SOURCE, hex('7fff 80', open('abcd')), TARGET),
      { ...ids, ieLayout: [slot(73), slot(32767, 'notify', 'abcd'), slot(79)] },
    ],
    ['IEs out of order', release(TARGET, SOURCE), { ...ids, ieLayout: [slot(79), slot(73)] }],
    [
      'a repeated IE',
      release(SOURCE, TARGET, hex('004f 00', open('0001'))),
      { ...ids, ieLayout: [slot(73), slot(79), slot(79, 'reject', '0001')] },
    ],
    [
      'another criticality',
      release(SOURCE, hex('004f 40', open('00c8'))),
      { ...ids, ieLayout: [slot(73), slot(79, 'ignore')] },
    ],
    ['a missing IE', release(SOURCE), { sourceNGRANnodeUEXnAPID: 100, ieLayout: [slot(73)] }],
    // The choice's index 3, the extension bit, and 5 as a normally small number.
    ['a new enumerated value', errorIndication(hex('0007 40', open('70a0'))), { cause: { misc: 'unknown-5' } }],
    [
      'a new alternative',
      errorIndication(hex('0007 40', open('80 7fff 40', open('01')))),
      { cause: { unknownIe: slot(32767, 'ignore', '01') } },
    ],
    [
      'an unknown extension IE',
      errorIndication(hex('000a 40', open('04 0000 7fff 40', open('01')))),
      { criticalityDiagnostics: { ieLayout: [slot(32767, 'ignore', '01')] } },
    ],
    // The extension bit, five absent fields, a bitmap of two bits, and the second addition.
    [
      'extension additions',
      errorIndication(hex('000a 40', open('80 0a', open('abcd')))),
      { criticalityDiagnostics: { unknownAdditions: [null, fromHex('abcd')] } },
    ],
  ])('%s decodes, and is written back unchanged', (_, aper, ies) => {
    const { pdu } = xnap.inspect(fromHex(aper));
    expect((pdu as Pdu).ies).toEqual(ies);
    expect(toHex(xnap.encode(pdu))).toBe(aper);
    expect(toHex(xnap.encode(xnap.fromJer(xnap.toJer(pdu))))).toBe(aper);
  });

  it('an unknown procedure decodes, and is written back unchanged', () => {
    const { pdu, irregular } = xnap.inspect(fromHex('20fa8002abcd'));
    expect({ ...pdu, irregular }).toEqual({
      type: 'Unknown',
      kind: 'successfulOutcome',
      procedureCode: 250,
      criticality: 'notify',
      bytes: fromHex('abcd'),
      irregular: true,
    });
    expect(toHex(xnap.encode(xnap.fromJer(xnap.toJer(pdu))))).toBe('20fa8002abcd');
  });

  it('keeps an unknown IE in its place when the known ones are edited', () => {
    const unknown = hex('7fff 40', open('01'));
    const { ies } = xnap.decode(
      fromHex(errorIndication(hex('0007 40', open('68')), unknown)),
    ) as Pdu<'ErrorIndication'>;
    const edited = xnap.encode({
      type: 'ErrorIndication',
      ies: { ...ies, oldNGRANnodeUEXnAPID: 1, cause: { misc: 'hardware-failure' } },
    });
    expect(toHex(edited)).toBe(errorIndication(hex('001d 40', open('0001')), hex('0007 40', open('62')), unknown));
  });

  it('PRIVATE MESSAGE carries local and global ids', () => {
    const aper = hex(
      '00 16 40',
      open('00 0001', '00 0007 40', open('aa'), '80', open('2b06010401 8237'), '00', open('bb')),
    );
    const privateIEs = [
      { id: { local: 7 }, criticality: 'ignore', value: fromHex('aa') },
      { id: { global: '1.3.6.1.4.1.311' }, criticality: 'reject', value: fromHex('bb') },
    ] as const;
    expect(xnap.decode(fromHex(aper))).toEqual({ type: 'PrivateMessage', ies: { privateIEs } });
    expect(toHex(xnap.encode({ type: 'PrivateMessage', ies: { privateIEs } }))).toBe(aper);
  });
});
