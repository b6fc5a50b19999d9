import { makeConfig } from '@xnplane/config';
import type { Config, ConfigInput } from '@xnplane/settings';

/** A gNB with two cells and two slices in PLMN 001-01, for demos and tests. `changes` replaces whole top-level keys. */
export function sampleConfig(id: number, changes: Partial<ConfigInput> = {}): Config {
  const cell = { tac: 1, band: 78, arfcn: 632628, duplex: 'tdd', scsKhz: 30, prbs: 106 } as const;
  return makeConfig({
    node: { type: 'gnb', plmn: '001-01', id, idBits: 22, amfRegions: [2] },
    trackingAreas: [{ tac: 1, slices: [{ sst: 1 }, { sst: 2, sd: '000001' }] }],
    cells: [1, 2].map((cellId) => ({ ...cell, id: cellId, pci: (id * 10 + cellId) % 1008 })),
    ...changes,
  });
}

/** The changes that make `sampleConfig(id)` an ng-eNB. */
export function asNgEnb(id: number): Partial<ConfigInput> {
  const cell = { tac: 1, band: 3, arfcn: 1300, ulArfcn: 19300, duplex: 'fdd', prbs: 100 } as const;
  return {
    node: { type: 'ng-enb', plmn: '001-01', id, idBits: 20, amfRegions: [2] },
    cells: [1, 2].map((cellId) => ({ ...cell, id: cellId, pci: (id * 10 + cellId) % 504 })),
  };
}
