import { createHash } from 'node:crypto';
import { toHex } from '@xnplane/aper';
import { ngap } from '@xnplane/ngap';
import { type Pdu, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { readBenchPdu } from './vectors.ts';

const pattern = (length: number): Uint8Array => Uint8Array.from({ length }, (_, i) => i % 251);

describe('X.691 11.9: lengths', () => {
  it.each<[number, (string | number)[]]>([
    [127, ['7f', 127]],
    [128, ['8080', 128]],
    [16383, ['bfff', 16383]],
    [16384, ['c1', 16384, '00']],
    [65537, ['c4', 65536, '01', 1]],
    [100_000, ['c4', 65536, 'c2', 32768, '86a0', 1696]],
  ])('of %i octets', (length, layout) => {
    const value = pattern(length);
    let rest = toHex(value);
    const expected = layout.map((part) => {
      if (typeof part === 'string') return part;
      const fragment = rest.slice(0, part * 2);
      rest = rest.slice(part * 2);
      return fragment;
    });
    const encoded = xnap.encodeType('OctetString', value);
    expect(toHex(encoded)).toBe(expected.join(''));
    expect(toHex(xnap.decodeType('OctetString', encoded))).toBe(toHex(value));
  });
});

const status = {
  pdcpSn18bits: {
    receiveStatusofPDCPSDU: { bytes: pattern(12_500).fill(0x80, -1), length: 99_993 },
    countValue: { pdcpSN18: 1, hfnPDCPSN18: 2 },
  },
};
const setup = xnap.decode(readBenchPdu('xn-setup-256-cells')) as Pdu<'XnSetupRequest'>;

describe('fragments within fragments', () => {
  // Erlang/OTP's asn1 decodes each of these encodings, and encodes the result to the same bytes.
  it.each([
    {
      name: 'a bit string of 99,993 bits',
      protocol: xnap.untyped,
      pdu: {
        type: 'SNStatusTransfer',
        ies: {
          sourceNGRANnodeUEXnAPID: 1,
          targetNGRANnodeUEXnAPID: 2,
          drbsSubjectToStatusTransferList: [{ drbID: 1, pdcpStatusTransferUL: status, pdcpStatusTransferDL: status }],
        },
      },
      sha256: '2d429eec6fda84b7',
    },
    {
      name: '16,384 served cells',
      protocol: xnap.untyped,
      pdu: {
        ...setup,
        ies: {
          ...setup.ies,
          listOfServedCellsNR: Array.from({ length: 64 }, () => setup.ies.listOfServedCellsNR ?? []).flat(),
        },
      },
      sha256: 'a1224c71c1412829',
    },
  ])('$name', ({ protocol, pdu, sha256 }) => {
    const encoded = protocol.encode(pdu);
    expect(createHash('sha256').update(encoded).digest('hex').slice(0, 16)).toBe(sha256);
    expect(Buffer.compare(protocol.encode(protocol.decode(encoded)), encoded)).toBe(0);
  });

  it('a list of 65,536 items', () => {
    const list = Array.from({ length: 65536 }, () => ({}));
    const encoded = ngap.encodeType('UEAssociatedLogicalNGConnectionList', list);
    // One fragment of 64K items of four bits each, and then an empty one.
    expect(toHex(encoded)).toBe(`c4${'00'.repeat(32768)}00`);
    expect(ngap.decodeType('UEAssociatedLogicalNGConnectionList', encoded)).toHaveLength(65536);
  });
});

describe('wide integers', () => {
  it('keeps all 40 bits of an AMF UE NGAP ID', () => {
    expect(toHex(ngap.encodeType('AMFUENGAPID', 2 ** 40 - 1))).toBe('80ffffffffff');
  });

  it('keeps a 64-bit counter exact', () => {
    const item = { startTimeStamp: 0, endTimeStamp: 0, usageCountUL: 2n ** 64n - 1n, usageCountDL: 2n ** 53n + 1n };
    expect(xnap.decodeType('VolumeTimedReportItem', xnap.encodeType('VolumeTimedReportItem', item))).toEqual(item);
  });
});
