import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loadConfig, parseConfig } from './load.ts';

const LAB = readFileSync(new URL('../../../../test/lab/node-b.yaml', import.meta.url), 'utf8');
const edited = (from: string, to: string): string => {
  expect(LAB).toContain(from);
  return LAB.replace(from, to);
};

describe('the configuration', () => {
  it('takes the lab file, and fills in what it leaves out', () => {
    expect(parseConfig(LAB, 'b.yaml')).toMatchObject({
      node: { type: 'gnb', plmn: '001-01', id: 2, idBits: 22 },
      cells: [
        { id: 1, pci: 2 },
        { id: 2, pci: 3 },
      ],
      xn: { transport: 'udp', udpPort: 19899, streams: 8 },
      timersMs: { relocPrep: 1000, host: 500 },
    });
  });

  it.each(['000010', '0001e3'])('reads the unquoted slice differentiator %s as text', (sd) => {
    expect(parseConfig(edited('"000001"', sd), 'b.yaml').trackingAreas[0]?.slices[1]?.sd).toBe(sd);
  });

  it.each([
    ['pci: 3', 'pci: 1008', 'b.yaml:16: cells[1].pci must be a whole number from 0 to 1007'],
    ['transport: udp', 'transport: tcp', 'b.yaml:25: xn.transport must be one of auto, kernel, raw, udp'],
    ['  id: 2\n', '', 'b.yaml:3: node.id is missing; it must be a whole number from 0 to 4294967295'],
    ['  id: 2\n', '  id: 4194304\n', 'b.yaml:6: node.id must be from 0 to 4194303, to fit in 22 bits'],
    ['ues:', 'ue:', 'b.yaml:21: capacity.ue is not a known key; the keys here are ues, neighbours, measurements'],
    ['"001-01"', '101', 'b.yaml:5: node.plmn must be MCC-MNC, such as "001-01"'],
    ['"000001"', '10', 'b.yaml:13: trackingAreas[0].slices[1].sd must be six hex digits'],
    ['- tac: 1', '- tac: 0010', 'b.yaml:10: tac: 0010 could be decimal, octal or hex; write 10 or 0x10'],
    ['- tac: 1', '- tac: 0001e3', 'b.yaml:10: tac: 0001e3 looks like hex; write 0x0001e3'],
    ['- tac: 1', '- tac: "0010"', 'b.yaml:10: trackingAreas[0].tac must be a whole number'],
    ['ues: 100000', 'ues: 100.000', 'b.yaml:21: ues: 100.000 could be 100 or 100000'],
    ['ues: 100000', 'ues:', 'b.yaml:21: capacity.ues is empty; it must be a whole number'],
    ['[nea2, nea1, nea0]', '', 'b.yaml:18: security.ciphering must be a list of 1 to 4 items'],
    ['arfcn: 632628', 'arfcn: 632,628', 'b.yaml:15: a comma ends the value before 628'],
    ['pci: 3', 'pci:3', 'b.yaml:16: pci needs a colon and a space before its value'],
    ['  id: 2\n', '\tid: 2\n', 'b.yaml:6: is not valid YAML: it is indented with a tab; use spaces'],
    ['id: 2, pci: 3', 'id: 1, pci: 3', 'b.yaml:16: cells[1].id must differ from that of every other cell'],
    ['pci: 3, tac: 1', 'pci: 3, tac: 7', 'b.yaml:16: cells[1].tac must be one of the tracking areas: 1'],
    ['127.0.0.0/8', '127.0.0.0/40', 'b.yaml:29: xn.accept[0] must be an address, or a network such as 10.0.0.0/8'],
    ['idBits: 22', 'idBits: 20', 'b.yaml:7: node.idBits must be from 22 to 32 for a gNB'],
  ])('names the key, the line and what is allowed when %j becomes %j', (from, to, message) => {
    expect(() => parseConfig(edited(from, to), 'b.yaml')).toThrow(message);
  });

  it.each([
    ['"001-01"', '00101'],
    ['"001-01"', '001 01'],
    ['"001-01"', '“001-01”'],
    ['"000001"', '0x1'],
    ['- tac: 1', '- tac: 000001'],
    ['idBits: 22', 'idBits: "22"'],
    ['scsKhz: 30', "scsKhz: '30'"],
    ['ues: 100000', 'ues: 100_000'],
    ['band: 78', 'band: n78'],
    ['duplex: tdd', 'duplex: TDD'],
    ['type: gnb', 'type: gNB'],
    ['[nia2, nia1]', '[NIA2, NIA1]\n  userPlaneIntegrity: yes'],
    ['amfRegions: [2]', 'amfRegions: "2"'],
    ['[127.0.0.1]', '127.0.0.1'],
    ['peers: []', 'peers:'],
    ['  ues: 100000', '  # ues: 100000'],
  ])('takes %j typed as %j', (from, to) => {
    expect(parseConfig(edited(from, to), 'b.yaml')).toEqual(parseConfig(LAB, 'b.yaml'));
  });

  it('reads six bare digits as a PLMN with a three-digit MNC', () => {
    expect(parseConfig(edited('"001-01"', '001001'), 'b.yaml').node.plmn).toBe('001-001');
  });

  it.each([
    ['idBits', 'id_bits', 'Did you mean idBits?'],
    ['transport', 'trasnport', 'Did you mean transport?'],
    ['timersMs', 'timers', 'Did you mean timersMs?'],
    ['ues', 'flavour', 'the keys here are ues, neighbours, measurements'],
  ])('suggests the nearest key, if one is near, when %s becomes %s', (from, to, ending) => {
    expect(() => parseConfig(edited(`${from}:`, `${to}:`), 'b.yaml')).toThrow(
      new RegExp(`${to} is not a known key.*${ending.replace('?', '[?]')}$`, 'm'),
    );
  });

  it.each([
    ['UTF-8 with a mark and CRLF', Buffer.from(`\ufeff${LAB.replaceAll('\n', '\r\n')}`)],
    ['UTF-16 with a mark', Buffer.from(`\ufeff${LAB}`, 'utf16le')],
    ['big-endian UTF-16 without one', Buffer.from(LAB, 'utf16le').swap16()],
    ['Latin-1 in a comment', Buffer.from(`# Zürich\n${LAB}`, 'latin1')],
    ['no-break spaces', Buffer.from(LAB.replaceAll(' ', '\u00a0'))],
  ])('takes a file saved as %s', (_, bytes) => {
    const folder = mkdtempSync(join(tmpdir(), 'xnplane-config-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'b.yaml'), bytes);
    expect(loadConfig(join(folder, 'b.yaml'))).toEqual(parseConfig(LAB, 'b.yaml'));
  });

  it('names the line of a YAML mistake', () => {
    expect(() => parseConfig(edited('  idBits: 22', '  id: 3'), 'b.yaml')).toThrow(/^b\.yaml:7: is not valid YAML/);
  });

  it('says so when the file is empty or absent', () => {
    expect(() => parseConfig('', 'b.yaml')).toThrow('b.yaml:1: the file must be a mapping with the keys node,');
    expect(() => loadConfig('no-such.yaml')).toThrow('no-such.yaml: cannot be read (ENOENT)');
  });
});
