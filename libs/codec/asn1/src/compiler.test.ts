import { describe, expect, it } from 'vitest';
import { compile } from './index.ts';
import { propertyName } from './names.ts';

const module = (body: string): Record<string, string> => ({
  'a.asn': `Test DEFINITIONS AUTOMATIC TAGS ::= BEGIN\n${body}\nEND`,
});

describe('the compiler', () => {
  it('resolves values, object sets and extension markers, and passes over comments', () => {
    const { types } = compile(
      'test',
      module(`
        most INTEGER ::= 12 -- a comment -- id-Extra-Cell INTEGER ::= 5
        Cell-Item ::= SEQUENCE { pCI INTEGER (0..most, ...), iE-Extensions ProtocolExtensionContainer {{ Set }} OPTIONAL, ... }
        Set EXT ::= { { ID id-Extra-Cell CRITICALITY ignore EXTENSION Cell-Kind PRESENCE optional }, ... }
        Cell-Kind ::= ENUMERATED { small, ..., large }`),
    );
    expect(types).toMatchObject({
      CellKind: { values: ['small'], additions: ['large'] },
      CellItem: {
        extensible: true,
        fields: [
          { key: 'pci', type: { kind: 'integer', min: 0, max: 12, extensible: true } },
          {
            optional: true,
            type: { style: 'extensions', ies: [{ id: 5, key: 'extraCell', criticality: 'ignore', type: 'CellKind' }] },
          },
        ],
      },
    });
  });

  it.each([
    ['A ::= SEQUENCE { b B }', 'A: the type B is not defined, or not supported'],
    ['A ::= INTEGER (0..most)', 'A: the value most is not defined'],
    ['A ::= SEQUENCE { b NULL, ..., c NULL }', 'A: SEQUENCE extension additions are not supported'],
    ['A ::= SEQUENCE {\n b NULL\n c NULL }', 'a.asn:4: expected }, found c'],
  ])('refuses %j', (body, message) => {
    expect(() => compile('test', module(body))).toThrow(message);
  });

  it.each([
    ['pDUSessionID', 'pduSessionID'],
    ['GUAMI', 'guami'],
    ['DRBsSubjectToStatusTransfer-List', 'drbsSubjectToStatusTransferList'],
    ['TAIsupport', 'taisupport'],
    ['M-NG-RANnodeUEXnAPID', 'mNGRANnodeUEXnAPID'],
  ])('names %s %s', (identifier, property) => {
    expect(propertyName(identifier)).toBe(property);
  });
});
