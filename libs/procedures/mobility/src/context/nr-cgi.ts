import { type CellName, targetCgi } from '@xnplane/ran';
import type { NRCGI } from '@xnplane/xnap';

/** For a cell that is known to be an NR cell, as every LTM candidate and every candidate PSCell is. */
export function nrCgi(cell: CellName): NRCGI {
  const { nr } = targetCgi(cell);
  if (nr === undefined) throw new Error(`${cell} is not an NR cell`);
  return nr;
}
