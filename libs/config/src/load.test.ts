import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadConfig, parseConfig } from './load.ts';

const LAB = readFileSync(new URL('../../../test/lab/node-b.yaml', import.meta.url), 'utf8');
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
    ['ues:', 'ue:', 'b.yaml:21: capacity.ue is not a known key; the keys here are ues, neighbours'],
    ['"001-01"', '00101', 'b.yaml:5: node.plmn must be MCC-MNC, such as "001-01"'],
    ['id: 2, pci: 3', 'id: 1, pci: 3', 'b.yaml:16: cells[1].id must differ from that of every other cell'],
    ['pci: 3, tac: 1', 'pci: 3, tac: 7', 'b.yaml:16: cells[1].tac must be one of the tracking areas: 1'],
    ['127.0.0.0/8', '127.0.0.0/40', 'b.yaml:29: xn.accept[0] must be an address, or a network such as 10.0.0.0/8'],
    ['idBits: 22', 'idBits: 20', 'b.yaml:7: node.idBits must be from 22 to 32 for a gNB'],
  ])('names the key, the line and what is allowed when %j becomes %j', (from, to, message) => {
    expect(() => parseConfig(edited(from, to), 'b.yaml')).toThrow(message);
  });

  it('names the line of a YAML mistake', () => {
    expect(() => parseConfig(edited('  idBits: 22', '  id: 3'), 'b.yaml')).toThrow(/^b\.yaml:7: is not valid YAML/);
  });

  it('says so when the file is empty or absent', () => {
    expect(() => parseConfig('', 'b.yaml')).toThrow('b.yaml:1: the file must be a mapping with the keys node,');
    expect(() => loadConfig('no-such.yaml')).toThrow('no-such.yaml: cannot be read (ENOENT)');
  });
});
