/**
 * A cell's new description overwrites the old one, but for the IEs that hold until they are themselves sent again
 * (TS 38.423 8.4.1.2, 8.4.2.2): SFN Offset, Intended TDD DL-UL Configuration NR and Protected E-UTRA Resource Indication.
 */

import type { NeighbourCell, ServedCell } from '@xnplane/ran';
import type { ServedCellsEUTRAItem, ServedCellsNRItem } from '@xnplane/xnap';

export function withLastingIes(cell: ServedCell, before: Partial<NeighbourCell>): ServedCell {
  if (cell.nr) return before.nr ? { nr: nrCell(cell.nr, before.nr) } : cell;
  return before.eutra ? { eutra: eutraCell(cell.eutra, before.eutra) } : cell;
}

function nrCell(item: ServedCellsNRItem, { servedCellInfoNR: old }: ServedCellsNRItem): ServedCellsNRItem {
  const info = keeping(item.servedCellInfoNR, old, 'sfnOffset');
  const { tdd } = info.nrModeInfo;
  const nrModeInfo = tdd
    ? { tdd: keeping(tdd, old.nrModeInfo.tdd, 'intendedTDDDLULConfigurationNR') }
    : info.nrModeInfo;
  return { ...item, servedCellInfoNR: { ...info, nrModeInfo } };
}

function eutraCell(item: ServedCellsEUTRAItem, old: ServedCellsEUTRAItem): ServedCellsEUTRAItem {
  return {
    ...keeping(item, old, 'sfnOffset'),
    servedCellInfoEUTRA: keeping(item.servedCellInfoEUTRA, old.servedCellInfoEUTRA, 'protectedEUTRAResourceIndication'),
  };
}

function keeping<Ies>(now: Ies, before: Ies | undefined, key: keyof Ies): Ies {
  return now[key] === undefined && before?.[key] !== undefined ? { ...now, [key]: before[key] } : now;
}
