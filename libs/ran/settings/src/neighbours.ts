/** What the operator says of a neighbour, as the file and `setNeighbour` write it. */
import type { z } from 'zod';
import { type Problem, tac } from './cells.ts';
import { listOf, oneOf, section, text, whole } from './fields.ts';
import { profile } from './profile.ts';

const MAX_EUTRA_PCI = 503;
const MAX_EARFCN = 262143;

const cell = section({
  id: whole(0, 2 ** 14 - 1).describe("The cell identity is the neighbour's id, and then this in the remaining bits."),
  pci: whole(0, 1007).describe('The physical cell identity.'),
  tac: tac.describe('The tracking area code.'),
  ssbArfcn: whole(0, 3279165).describe(
    "The frequency to which a handover's key is bound: that of an NR cell's SSB, or the downlink EARFCN of an ng-eNB's cell.",
  ),
});

export type ConfiguredCell = z.output<typeof cell>;

export const neighbour = section({
  name: text('a node such as gnb:001-01:2:22', (name) =>
    /^(gnb|ng-enb):\d{3}-\d{2,3}:(0|[1-9]\d*):[1-9]\d$/.test(name),
  ).describe("The neighbour's type, PLMN, id and the width of its id, as it gives them in Xn Setup."),
  profile: profile.optional(),
  cells: listOf(cell, 0, 16384)
    .optional()
    .describe('Its cells, where it does not list them itself. What it announces of a cell outranks this.'),
  barred: oneOf('none', 'handover', 'xn')
    .optional()
    .describe('`handover` bars handovers to and from the neighbour, and `xn` bars the Xn interface with it.'),
}).superRefine(({ name, cells = [] }, context) => {
  if (context.issues.length > 0 || cells.length === 0) return;
  for (const problem of cellProblems(name, cells)) context.addIssue({ code: 'custom', ...problem });
});

export type NeighbourSettings = z.output<typeof neighbour>;

export const neighbourList = listOf(neighbour, 0, 4096).refine(
  (all) => new Set(all.map(({ name }) => name)).size === all.length,
  { error: 'must name each node once' },
);

/** The rules that tie a neighbour's cells to its name, from which their identities are made. */
function* cellProblems(name: string, cells: readonly ConfiguredCell[]): Generator<Problem> {
  const gnb = name.startsWith('gnb:');
  const [nodeId = 0, idBits = 0] = name.split(':').slice(2).map(Number);
  if (gnb ? idBits < 22 || idBits > 32 : ![18, 20, 21].includes(idBits)) {
    const widths = gnb ? 'from 22 to 32 for a gNB' : '18, 20 or 21 for an ng-eNB';
    yield { path: ['name'], message: `must end with the width of the id, which is ${widths}` };
    return;
  }
  if (nodeId >= 2 ** idBits)
    yield { path: ['name'], message: `must have an id from 0 to ${2 ** idBits - 1}, to fit in ${idBits} bits` };
  const cellBits = (gnb ? 36 : 28) - idBits;
  const ids = new Set<number>();
  for (const [index, { id, pci, ssbArfcn }] of cells.entries()) {
    const at = (key: keyof ConfiguredCell, message: string): Problem => ({ path: ['cells', index, key], message });
    if (id >= 2 ** cellBits)
      yield at('id', `must be from 0 to ${2 ** cellBits - 1}, as ${name} leaves it ${cellBits} bits`);
    if (ids.has(id)) yield at('id', 'must differ from that of every other cell of the neighbour');
    ids.add(id);
    if (!gnb && pci > MAX_EUTRA_PCI) yield at('pci', `must be from 0 to ${MAX_EUTRA_PCI} in an E-UTRA cell`);
    if (!gnb && ssbArfcn > MAX_EARFCN)
      yield at('ssbArfcn', `must be an EARFCN from 0 to ${MAX_EARFCN} in an E-UTRA cell`);
  }
}
