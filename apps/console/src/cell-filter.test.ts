import { describe, expect, it } from 'vitest';
import { cellFilter } from './cell-filter.ts';
import { shortName } from './names.ts';

const OWN = 'gnb:001-01:1:22';
const NODES = [OWN, 'gnb:001-01:3:22', 'gnb:001-01:30:22', 'ng-enb:001-01:3:20', 'gnb:001-02:3:22'];
const CELLS = NODES.map((node, pci) => ({ node, name: `nr:${700 + pci}`, pci, arfcn: 9, tac: 1, dormant: pci === 2 }));

const found = (filter: string): number[] => CELLS.filter(cellFilter(filter, OWN)).map(({ pci }) => pci);

describe('the filter of the cells', () => {
  it.for([
    ['', [0, 1, 2, 3, 4]],
    ['gNB 3', [1, 4]],
    ['gnb3 pci 4', [4]],
    ['ng-eNB 3', [3]],
    [shortName('gnb:001-02:3:22', OWN), [4]],
    ['This node', [0]],
    ['gnb:001-01:30:22', [2]],
    ['tac 1 arfcn=9 off', [2]],
    ['703', [3]],
    ['gNB 7', []],
  ] as const)('finds for "%s" the cells %j', ([filter, pcis]) => expect(found(filter)).toEqual(pcis));
});
