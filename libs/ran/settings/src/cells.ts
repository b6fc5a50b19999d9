/** A cell of this node, as the file and `setServedCells` describe it. */
import { z } from 'zod';
import { listOf, oneOf, plmn, section, text, whole } from './fields.ts';

export const tac = whole(0, 2 ** 24 - 1);
const arfcn = whole(0, 3279165);
const band = whole(1, 1024);
const pci = whole(0, 1007);
const ranac = whole(0, 255);
const prbs = whole(1, 273);
const duplex = oneOf('tdd', 'fdd');
const scsKhz = oneOf(15, 30, 60, 120, 480, 960).default(15);
const measurementTiming = text('hex digits, two to an octet', (value) => /^([0-9a-f]{2}){1,4096}$/i.test(value));

const supplementaryUplink = section({
  band: band.describe('The SUL band.'),
  arfcn: arfcn.describe('Point A of the SUL carrier.'),
  scsKhz: scsKhz.describe('Its subcarrier spacing.'),
  prbs: prbs.describe('Its bandwidth, in resource blocks.'),
});

const nonPublicNetworks = section({
  plmn: plmn.optional().describe("The PLMN that the ids belong to. By default it is the node's."),
  nids: listOf(
    text('eleven hex digits, such as "000007ed9d5"', (value) => /^[0-9a-f]{11}$/i.test(value)),
    1,
    12,
  )
    .optional()
    .describe('The network identifiers of stand-alone networks.'),
  cags: listOf(whole(0, 2 ** 32 - 1), 1, 12)
    .optional()
    .describe('The identifiers of closed access groups.'),
});

const neighbourOfCell = section({
  cell: text('a cell such as nr:001-01:32769', (name) => {
    const [, rat, identity] = /^(nr|eutra):\d{3}-\d{2,3}:(0|[1-9]\d*)$/.exec(name) ?? [];
    return Number(identity) < 2 ** (rat === 'nr' ? 36 : 28);
  }).describe('Its name, with the whole cell identity.'),
  pci: pci.describe('Its physical cell identity.'),
  tac: tac.describe('Its tracking area code.'),
  ranac: ranac.optional().describe('Its RAN area code.'),
  arfcn: arfcn.describe('Point A of its downlink carrier, or the EARFCN of an E-UTRA cell.'),
  ssbArfcn: arfcn.optional().describe("The frequency of an NR cell's SSB."),
  ulArfcn: arfcn.optional().describe('Point A of the uplink carrier. Giving it makes an NR cell an FDD one.'),
  band: band.optional().describe('Its band, which an NR cell must have.'),
  scsKhz: scsKhz.describe("The subcarrier spacing of an NR cell's SSB."),
  measurementTiming: measurementTiming
    .optional()
    .describe('Its Measurement Timing Configuration, as for our own cells.'),
});

export const cell = section({
  id: whole(0, 2 ** 14 - 1).describe("The cell identity is the node's id, and then this in the remaining bits."),
  pci: pci.describe('The physical cell identity.'),
  tac: tac.describe('The tracking area code, which must be one of `trackingAreas`.'),
  ranac: ranac
    .optional()
    .describe('The RAN area code. A cell without one pages for every RAN area of its tracking area.'),
  plmns: listOf(plmn, 1, 12)
    .optional()
    .describe("The PLMNs that the cell broadcasts, in the order of SIB1. By default it is the node's alone."),
  band: band.describe('The operating band.'),
  arfcn: arfcn.describe('Point A of the downlink carrier, or the EARFCN of an E-UTRA cell.'),
  ssbArfcn: arfcn
    .optional()
    .describe(
      "The frequency of the SSB, which UEs measure and to which a handover's key is bound. Without it, it is taken from " +
        '`measurementTiming`, or else `arfcn` stands in, which is wrong for any real NR cell.',
    ),
  ulArfcn: arfcn
    .optional()
    .describe('The uplink carrier of an FDD cell. By default neighbours are told the downlink one.'),
  duplex: duplex.describe('The duplex mode.'),
  scsKhz: scsKhz.describe('The subcarrier spacing of an NR cell.'),
  prbs: prbs.describe('The bandwidth, in resource blocks.'),
  measurementTiming: measurementTiming
    .optional()
    .describe(
      "The host's own RRC MeasurementTimingConfiguration (TS 38.331), in hex. By default the node writes one with an " +
        'SSB every 20 ms.',
    ),
  sul: supplementaryUplink.optional().describe('The supplementary uplink of an NR cell.'),
  npn: listOf(nonPublicNetworks, 1, 12)
    .optional()
    .describe(
      'The non-public networks of an NR cell: all with `nids`, or all with `cags`. The cell then admits only their UEs.',
    ),
  neighbours: listOf(neighbourOfCell, 1, 2048)
    .optional()
    .describe('The NR and E-UTRA cells that border on this one. They are announced with it, and have no other effect.'),
  ies: z
    .record(z.string(), z.unknown(), { error: 'must be a mapping of IEs' })
    .optional()
    .describe(
      'Any other IEs of the served cell, in the JSON form of the host API, such as `{ csiRSTransmissionIndication: activated }`. ' +
        'They are merged at any depth into what the keys above give.',
    ),
});

export type CellConfig = z.output<typeof cell>;
export type NeighbourOfCell = z.output<typeof neighbourOfCell>;

export interface Problem {
  readonly path: (string | number)[];
  readonly message: string;
}

const NR_PRBS = [
  11, 15, 18, 24, 25, 31, 32, 33, 35, 38, 44, 51, 52, 58, 62, 65, 66, 78, 79, 92, 93, 106, 107, 119, 121, 124, 132, 133,
  135, 148, 160, 162, 188, 189, 216, 217, 242, 245, 248, 264, 270, 273,
];
const EUTRA_PRBS = [1, 6, 15, 25, 50, 75, 100];
const NR_ONLY = 'is for NR cells only';

/** The rules that tie the keys of one cell together. The paths begin within the cell. */
export function* cellProblems(one: CellConfig, isNr: boolean): Generator<Problem> {
  const widths = isNr ? NR_PRBS : EUTRA_PRBS;
  if (!widths.includes(one.prbs)) yield { path: ['prbs'], message: `must be one of ${widths.join(', ')}` };
  if (one.plmns && new Set(one.plmns).size < one.plmns.length)
    yield { path: ['plmns'], message: 'must name each PLMN once' };
  for (const [index, neighbour] of (one.neighbours ?? []).entries())
    for (const { path, message } of neighbourProblems(neighbour))
      yield { path: ['neighbours', index, ...path], message };
  for (const rat of ['nr:', 'eutra:'])
    if ((one.neighbours?.filter((other) => other.cell.startsWith(rat)).length ?? 0) > 1024)
      yield { path: ['neighbours'], message: 'must have at most 1024 cells of one RAT' };
  if (!isNr) {
    yield* eutraProblems(one);
    for (const key of ['sul', 'npn'] as const) if (one[key]) yield { path: [key], message: NR_ONLY };
    return;
  }
  if (one.sul && !NR_PRBS.includes(one.sul.prbs))
    yield { path: ['sul', 'prbs'], message: `must be one of ${NR_PRBS.join(', ')}` };
  const standAlone = one.npn?.[0]?.nids !== undefined;
  for (const [index, { nids, cags }] of (one.npn ?? []).entries())
    if (standAlone ? !nids || cags : !cags || nids)
      yield {
        path: ['npn', index],
        message: 'must have either nids or cags, and the same of the two as every other entry',
      };
}

function* neighbourProblems(neighbour: NeighbourOfCell): Generator<Problem> {
  if (neighbour.cell.startsWith('eutra:')) yield* eutraProblems(neighbour);
  else if (neighbour.band === undefined) yield { path: ['band'], message: 'is missing; an NR cell must have it' };
}

function* eutraProblems(one: CellConfig | NeighbourOfCell): Generator<Problem> {
  if (one.pci > 503) yield { path: ['pci'], message: 'must be from 0 to 503 in an E-UTRA cell' };
  for (const key of ['arfcn', 'ulArfcn'] as const)
    if ((one[key] ?? 0) > 262143) yield { path: [key], message: 'must be from 0 to 262143 in an E-UTRA cell' };
  for (const key of ['ssbArfcn', 'measurementTiming'] as const)
    if (one[key] !== undefined) yield { path: [key], message: NR_ONLY };
}
