import type { z } from 'zod';
import { flag, listOf, oneOf, plmn, section, text, whole } from './fields.ts';

export const node = section({
  type: oneOf('gnb', 'ng-enb').default('gnb'),
  plmn,
  id: whole(0, 2 ** 32 - 1),
  idBits: whole(18, 32),
  amfRegions: listOf(whole(0, 255), 1, 16),
});

const slice = section({
  sst: whole(0, 255),
  sd: text('six hex digits, such as "000001"', (value) => /^[0-9a-f]{6}$/i.test(value)).optional(),
});

const tac = whole(0, 2 ** 24 - 1);
const arfcn = whole(0, 3279165);

export const trackingAreas = listOf(section({ tac, slices: listOf(slice, 1, 1024) }), 1, 256);

export const cell = section({
  id: whole(0, 2 ** 14 - 1),
  pci: whole(0, 1007),
  tac,
  band: whole(1, 1024),
  arfcn,
  /** The uplink carrier of an FDD cell. Without it, neighbours are told the downlink one. */
  ulArfcn: arfcn.optional(),
  duplex: oneOf('tdd', 'fdd'),
  scsKhz: oneOf(15, 30, 60, 120, 480, 960).default(15),
  prbs: whole(1, 273),
});

export const security = section({
  ciphering: listOf(oneOf('nea0', 'nea1', 'nea2', 'nea3'), 1, 4).default(['nea2', 'nea1', 'nea0']),
  integrity: listOf(oneOf('nia0', 'nia1', 'nia2', 'nia3'), 1, 4).default(['nia2', 'nia1']),
  /** Whether the user plane can protect integrity, for the sessions that require it. */
  userPlaneIntegrity: flag.default(true),
});

export type CellConfig = z.output<typeof cell>;

const NR_PRBS = [
  11, 15, 18, 24, 25, 31, 32, 33, 35, 38, 44, 51, 52, 58, 62, 65, 66, 78, 79, 92, 93, 106, 107, 119, 121, 124, 132, 133,
  135, 148, 160, 162, 188, 189, 216, 217, 242, 245, 248, 264, 270, 273,
];
const EUTRA_PRBS = [1, 6, 15, 25, 50, 75, 100];

export interface Radio {
  readonly node: z.output<typeof node>;
  readonly trackingAreas: z.output<typeof trackingAreas>;
  readonly cells: readonly CellConfig[];
}

export interface Problem {
  readonly path: (string | number)[];
  readonly message: string;
}

/** The rules that tie the node, its tracking areas and its cells together. */
export function radioProblems({ node: { type, id, idBits }, trackingAreas: areas, cells }: Radio): Problem[] {
  const gnb = type === 'gnb';
  if (gnb ? idBits < 22 : ![18, 20, 21].includes(idBits)) {
    return [
      {
        path: ['node', 'idBits'],
        message: `must be ${gnb ? 'from 22 to 32 for a gNB' : '18, 20 or 21 for an ng-eNB'}`,
      },
    ];
  }
  const problems: Problem[] = [];
  const demand = (holds: boolean, path: Problem['path'], message: string): void => {
    if (!holds) problems.push({ path, message });
  };
  demand(id < 2 ** idBits, ['node', 'id'], `must be from 0 to ${2 ** idBits - 1}, to fit in ${idBits} bits`);
  const tacs = new Set<number>();
  areas.forEach((area, index) => {
    demand(!tacs.has(area.tac), ['trackingAreas', index, 'tac'], 'must differ from that of every other tracking area');
    tacs.add(area.tac);
  });
  const cellBits = (gnb ? 36 : 28) - idBits;
  const prbs = gnb ? NR_PRBS : EUTRA_PRBS;
  const ids = new Set<number>();
  cells.forEach((one, index) => {
    const at = (key: string): Problem['path'] => ['cells', index, key];
    demand(
      one.id < 2 ** cellBits,
      at('id'),
      `must be from 0 to ${2 ** cellBits - 1}, as idBits leaves it ${cellBits} bits`,
    );
    demand(!ids.has(one.id), at('id'), 'must differ from that of every other cell');
    ids.add(one.id);
    if (!tacs.has(one.tac)) demand(false, at('tac'), `must be one of the tracking areas: ${[...tacs].join(', ')}`);
    if (!prbs.includes(one.prbs)) demand(false, at('prbs'), `must be one of ${prbs.join(', ')}`);
    if (gnb) return;
    demand(one.pci <= 503, at('pci'), 'must be from 0 to 503 in an E-UTRA cell');
    for (const key of ['arfcn', 'ulArfcn'] as const) {
      demand((one[key] ?? 0) <= 262143, at(key), 'must be from 0 to 262143 in an E-UTRA cell');
    }
  });
  return problems;
}
