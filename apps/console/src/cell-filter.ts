import { takeNodeName, wordsOf } from './names.ts';
import type { CellView } from './views.ts';

const FIELD = /\b(pci|arfcn|tac)\W*(\d+)/g;

/** A cell must fit every part: `gNB 3`, `this node`, `pci 17`, `arfcn 632628`, `tac 1`, `off`, or a piece of a name. */
export function cellFilter(filter: string, ownNode: string): (cell: CellView) => boolean {
  const { rest, fits } = takeNodeName(filter.toLowerCase().replace('this node', ownNode));
  const fields = [...rest.matchAll(FIELD)].map(([, name, value]) => ({
    name: name as 'pci' | 'arfcn' | 'tac',
    value: Number(value),
  }));
  const words = wordsOf(rest.replace(FIELD, ' '));
  return (cell) =>
    fits(cell.node) &&
    fields.every(({ name, value }) => cell[name] === value) &&
    words.every((word) => (/^\(?off\)?$/.test(word) ? cell.dormant : `${cell.name} ${cell.node}`.includes(word)));
}
