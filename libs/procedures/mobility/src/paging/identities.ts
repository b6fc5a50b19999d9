/** The identities under which a cell is in a RAN Paging Area. A shared cell may have other ones for each PLMN (9.2.2.11). */
import { type Access, accessesOf, type NamedCell, type ServedCell, servedEutraCell, servedNrCell } from '@xnplane/ran';

export interface Identity extends Access {
  /** The NR or E-UTRA Cell Identity. */
  readonly id: number;
  readonly ranac?: number | undefined;
}

export function identitiesOf(cell: ServedCell): Identity[] {
  if (cell.nr) {
    const info = cell.nr.servedCellInfoNR;
    if (!info.bplmnIDInfoNR) return named(cell, info.cellID.nrCI, info.ranac);
    return info.bplmnIDInfoNR.flatMap((group) =>
      named({ nr: { servedCellInfoNR: { ...info, bplmnIDInfoNR: [group] } } }, group.nrCI, group.ranac),
    );
  }
  const info = cell.eutra.servedCellInfoEUTRA;
  if (!info.bplmnIDInfoEUTRA) return named(cell, info.eUtraCgi.eUtraCI, info.ranac);
  return info.bplmnIDInfoEUTRA.flatMap((group) =>
    named({ eutra: { servedCellInfoEUTRA: { ...info, bplmnIDInfoEUTRA: [group] } } }, group.eUtraCI, group.ranac),
  );
}

function named(cell: ServedCell, id: number, ranac: number | undefined): Identity[] {
  return accessesOf(cell).map((access) => ({ ...access, id, ranac }));
}

const known = new WeakMap<NamedCell, readonly Identity[]>();

export function identitiesOfOwnCell(cell: NamedCell): readonly Identity[] {
  const identities =
    known.get(cell) ??
    identitiesOf(cell.name.startsWith('nr:') ? { nr: servedNrCell(cell) } : { eutra: servedEutraCell(cell) });
  known.set(cell, identities);
  return identities;
}
