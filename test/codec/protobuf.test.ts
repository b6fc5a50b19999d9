import { fileURLToPath } from 'node:url';
import { loadSync, type MessageTypeDefinition } from '@grpc/proto-loader';
import { fromHex, toHex } from '@xnplane/aper';
import { protocolLayouts } from '@xnplane/host/protocol-layouts';
import { Converter } from '@xnplane/protobuf';
import { describe, expect, it } from 'vitest';
import { randomValue, seeded } from './random-values.ts';
import { PROTOCOLS, readBenchPdu, readVectors } from './vectors.ts';

const layouts = protocolLayouts();
const converter = new Converter(layouts.layout);
const committed = loadSync(['xnplane/xnap/v1/xnap.proto', 'xnplane/ngap/v1/ngap.proto'], {
  includeDirs: [fileURLToPath(new URL('../../proto', import.meta.url))],
  keepCase: true,
  longs: String,
  enums: String,
});
const protobufjs = (name: string) => committed[name] as MessageTypeDefinition<object, object>;
const XNAP = 'xnplane.xnap.v1';
const seen = (type: string, value: unknown) =>
  protobufjs(`${XNAP}.${type}`).deserialize(converter.encode(`${XNAP}.${type}`, value));
const taken = (type: string, message: object) =>
  converter.decode(`${XNAP}.${type}`, protobufjs(`${XNAP}.${type}`).serialize(message));

describe.each(['xnap', 'ngap'] as const)('%s as protobuf', (name) => {
  const protocol = PROTOCOLS[name];

  it('gives back the APER of every vector, directly and after protobufjs has read and written it', () => {
    for (const { bytes, aper } of readVectors(name)) {
      const pdu = protocol.decode(bytes) as { type: string; ies: unknown };
      const type = layouts[name].fieldType(pdu.type).type;
      const ours = converter.encode(type, pdu.ies);
      expect(converter.decode(type, ours)).toEqual(pdu.ies);
      const theirs = protobufjs(type).serialize(protobufjs(type).deserialize(ours));
      expect(toHex(protocol.encode({ ...pdu, ies: converter.decode(type, theirs) }))).toBe(aper);
    }
  });

  it('gives back a random value of every type that is a message', () => {
    const random = seeded(5);
    for (const type of Object.keys(protocol.schema.types)) {
      const fullName = `${layouts[name].packageName}.${type}`;
      if ((layouts.layout[fullName]?.kind ?? 'enum') === 'enum') continue;
      const value = randomValue(protocol.schema, type, random, 3);
      expect(converter.decode(fullName, converter.encode(fullName, value))).toEqual(value);
    }
  });
});

describe('the forms that people write', () => {
  const plmnId = 0x00f110;
  const unknown = [{ id: 999, criticality: 'ignore', bytes: fromHex('abcd') }];

  it.each([
    ['GUAMI', { plmn_id: '001-01' }, { plmnID: plmnId }],
    ['GUAMI', { plmn_id: '310-410' }, { plmnID: 0x134001 }],
    ['GUAMI', { plmn_id: 'fff-ff' }, { plmnID: 0xffffff }],
    [
      'HandoverRequest',
      { target_cell_global_id: 'nr:001-01:32769' },
      { targetCellGlobalID: { nr: { plmnId, nrCI: 32769 } } },
    ],
    ['TargetCGI', { eutra: 'eutra:001-01:257' }, { eUtra: { plmnId, eUtraCI: 257 } }],
    ['Cause', { misc: 'CAUSE_MISC_UNSPECIFIED_VALUE' }, { misc: 'unspecified' }],
  ])('%s reads and writes %j', (type, message, value) => {
    expect(taken(type, message)).toEqual(value);
    expect(seen(type, value)).toEqual(message);
  });

  it.each([
    ['10.0.0.1', '0a000001', 32],
    ['2001:db8::1', '20010db8000000000000000000000001', 128],
    ['10.0.0.1,::1', '0a00000100000000000000000000000000000001', 160],
    ['abc0/10', 'abc0', 10],
  ])('a tunnel has the address %s', (text, hex, length) => {
    const message = { gtp_tunnel: { tnl_address: text, gtp_teid: 0 } };
    const value = { gtpTunnel: { tnlAddress: { bytes: fromHex(hex), length }, gtpTeid: 0 } };
    expect(taken('UPTransportLayerInformation', message)).toEqual(value);
    expect(seen('UPTransportLayerInformation', value)).toEqual(message);
  });

  it('keeps what a later release adds to a cell behind a plus', () => {
    const value = { targetCellGlobalID: { nr: { plmnId, nrCI: 1, ieLayout: unknown } } };
    const message = seen('HandoverRequest', value);
    expect(message).toEqual({ target_cell_global_id: expect.stringMatching(/^nr:001-01:1\+[0-9a-f]+$/) });
    expect(taken('HandoverRequest', message)).toEqual(value);
  });

  it('keeps unknown IEs, additions, alternatives and values', () => {
    const value = {
      cause: { radioNetwork: 'unknown-90' },
      targetCellGlobalID: { unknownIe: unknown[0] },
      guami: { plmnID: plmnId, unknownAdditions: [null, fromHex(''), fromHex('01')], ieLayout: [] },
      ieLayout: [{ id: 7, criticality: 'reject' }, ...unknown],
    };
    expect(taken('HandoverRequest', seen('HandoverRequest', value))).toEqual(value);
  });

  it.each([
    ['GUAMI', { plmn_id: '00101' }, 'plmn_id: must be MCC-MNC'],
    ['TargetCGI', { nr: 'eutra:001-01:1' }, 'nr: must be a cell such as nr:001-01:32769'],
    ['UPTransportLayerInformation', { gtp_tunnel: { tnl_address: '10.1' } }, 'gtp_tunnel.tnl_address: must be an IPv4'],
    ['Cause', { misc: 0 }, 'misc: is unspecified'],
  ])('%s refuses %j', (type, message, error) => {
    expect(() => taken(type, message)).toThrow(error);
  });
});

describe('the converter', () => {
  it('refuses a property or a field that it does not know, or names it where it is asked to', () => {
    const type = `${XNAP}.GUAMI`;
    expect(() => converter.encode(type, { colour: 1 })).toThrow('colour: is no field of GUAMI');
    expect(() => converter.decode(type, fromHex('f80101'))).toThrow('GUAMI has no field 31');
    const omitted: string[] = [];
    const bytes = converter.encode(type, { colour: 1, amfSetId: -1, amfPointer: 2 }, omitted);
    expect(converter.decode(type, bytes)).toEqual({ amfPointer: 2 });
    expect(omitted).toEqual(['GUAMI.colour', 'GUAMI.amf_set_id']);
  });

  it('gives a value or a CodecError for corrupt bytes', () => {
    const type = `${XNAP}.HandoverRequest`;
    const { ies } = PROTOCOLS.xnap.decode(readBenchPdu('handover-request')) as { ies: unknown };
    const random = seeded(6);
    const errors = new Set<string>();
    for (let round = 0; round < 2000; round++) {
      const bytes = converter.encode(type, ies);
      bytes[random(bytes.length)] = random(256);
      try {
        converter.decode(type, round % 2 ? bytes : bytes.subarray(0, random(bytes.length)));
      } catch (error) {
        errors.add((error as Error).name);
      }
    }
    expect([...errors]).toEqual(['CodecError']);
  });
});
