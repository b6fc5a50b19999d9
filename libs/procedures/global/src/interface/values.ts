/** Between plain values and the forms that the global messages give them. */
import { type CellName, cellName, targetCgi } from '@xnplane/ran';
import type { EUTRACGI, GlobalCellID } from '@xnplane/xnap';

/** A list in XnAP has at least one item, or is absent. */
export function some<Item>(items: readonly Item[]): Item[] | undefined {
  return items.length > 0 ? [...items] : undefined;
}

export function namesOf(items: readonly { readonly cell: CellName }[]): CellName[] {
  return items.map(({ cell }) => cell);
}

export function eutraCgi(name: CellName): EUTRACGI {
  return targetCgi(name).eUtra as EUTRACGI;
}

/** 9.2.2.73, Global Cell Identity. */
export function anyCellId(name: CellName): GlobalCellID {
  const { nr, eUtra } = targetCgi(name);
  return nr
    ? { plmnId: nr.plmnId, cellType: { ngRanNr: nr.nrCI } }
    : { plmnId: eUtra?.plmnId ?? 0, cellType: { ngRanEUtra: eUtra?.eUtraCI ?? 0 } };
}

export function nameOfAnyCell({ plmnId, cellType }: GlobalCellID): CellName {
  if (cellType.ngRanNr !== undefined) return cellName({ nr: { plmnId, nrCI: cellType.ngRanNr } });
  const eUtraCI = cellType.ngRanEUtra ?? cellType.eUtran;
  return eUtraCI === undefined ? '' : cellName({ eUtra: { plmnId, eUtraCI } });
}
