import type { z } from 'zod';
import { type CellConfig, cellProblems, type Problem, tac } from './cells.ts';
import { flag, listOf, oneOf, plmn, section, text, whole } from './fields.ts';

export const node = section({
  type: oneOf('gnb', 'ng-enb').default('gnb').describe('The kind of NG-RAN node.'),
  plmn: plmn.describe("The PLMN of the node's id, of its cells' ids and of its AMF regions."),
  id: whole(0, 2 ** 32 - 1).describe('The gNB or ng-eNB id.'),
  idBits: whole(18, 32).describe('The width of the id: 22 to 32 bits for a gNB, and 18, 20 or 21 for an ng-eNB.'),
  amfRegions: listOf(whole(0, 255), 1, 16).describe('The AMF regions that the node belongs to.'),
});

export const slice = section({
  sst: whole(0, 255).describe('The slice/service type.'),
  sd: text('six hex digits, such as "000001"', (value) => /^[0-9a-f]{6}$/i.test(value))
    .optional()
    .describe('The slice differentiator.'),
});

export const trackingAreas = listOf(
  section({
    tac: tac.describe('The tracking area code.'),
    slices: listOf(slice, 1, 1024).describe('The slices that its cells support, in each of their PLMNs.'),
  }),
  1,
  256,
);

export const security = section({
  ciphering: listOf(oneOf('nea0', 'nea1', 'nea2', 'nea3'), 1, 4)
    .default(['nea2', 'nea1', 'nea0'])
    .describe('The allowed ciphering algorithms, best first. An ng-eNB reads them as EEA.'),
  integrity: listOf(oneOf('nia0', 'nia1', 'nia2', 'nia3'), 1, 4)
    .default(['nia2', 'nia1'])
    .describe('The allowed integrity algorithms, best first. An ng-eNB reads them as EIA.'),
  userPlaneIntegrity: flag
    .default(true)
    .describe('Whether the user plane can protect integrity, for the sessions that require it.'),
});

export interface Radio {
  readonly node: z.output<typeof node>;
  readonly trackingAreas: z.output<typeof trackingAreas>;
  readonly cells: readonly CellConfig[];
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
  const check = (holds: boolean, path: Problem['path'], message: string): void => {
    if (!holds) problems.push({ path, message });
  };
  check(id < 2 ** idBits, ['node', 'id'], `must be from 0 to ${2 ** idBits - 1}, to fit in ${idBits} bits`);
  const tacs = new Set<number>();
  areas.forEach((area, index) => {
    check(!tacs.has(area.tac), ['trackingAreas', index, 'tac'], 'must differ from that of every other tracking area');
    tacs.add(area.tac);
  });
  const cellBits = (gnb ? 36 : 28) - idBits;
  const ids = new Set<number>();
  cells.forEach((one, index) => {
    const at = (key: string): Problem['path'] => ['cells', index, key];
    check(
      one.id < 2 ** cellBits,
      at('id'),
      `must be from 0 to ${2 ** cellBits - 1}, as idBits leaves it ${cellBits} bits`,
    );
    check(!ids.has(one.id), at('id'), 'must differ from that of every other cell');
    ids.add(one.id);
    if (!tacs.has(one.tac)) check(false, at('tac'), `must be one of the tracking areas: ${[...tacs].join(', ')}`);
    for (const { path, message } of cellProblems(one, gnb)) problems.push({ path: ['cells', index, ...path], message });
  });
  return problems;
}
