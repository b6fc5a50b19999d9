/** What each table has in its columns, and what a row of it opens. */
import type { CauseView, CellView, EntryView, PageOf, UeView } from '../src/views.ts';
import { ask } from './api.ts';
import { count, moment, nameOf } from './wording.ts';

/** A cell with two lines may wrap, so that a cause or a long handle is never cut. */
export type Cell = string | readonly [main: string, below: string];

export type Target = { readonly ue: string } | { readonly failure: EntryView } | { readonly failures: string };

export interface Row {
  readonly key: string;
  readonly cells: readonly Cell[];
  readonly target?: Target;
}

export interface TableKind {
  readonly head: readonly string[];
  /** Absent where it has no filter. */
  readonly hint?: string;
  read(page: string, filter: string): Promise<PageOf<Row>>;
}

function reader<Item>(path: string, rowOf: (item: Item) => Row): TableKind['read'] {
  return async (page, filter) => {
    const { items, next } = await ask<PageOf<Item>>(path, { page, filter });
    return { items: items.map(rowOf), next };
  };
}

const FAILURE_HINT = 'Filter: gNB 3, handover, timed-out, a cause or a UE';

function failureCell({ procedure, result, cause }: CauseView | EntryView): Cell {
  return [`${procedure}: ${result}`, cause];
}

export const TABLES = {
  ues: {
    head: ['UE and sessions', 'State and cell'],
    read: reader<UeView>('ues', ({ ue, state, cell, sessions, secondaryNodes }) => ({
      key: ue,
      cells: [
        [ue, sessions.join(', ')],
        [[state, ...secondaryNodes.map(nameOf)].join(' + '), cell],
      ],
      target: { ue },
    })),
  },
  cells: {
    head: ['Cell', 'Node', 'PCI', 'ARFCN', 'TAC'],
    hint: 'Filter: gNB 3, this node, pci 17, tac 1 or a name',
    read: reader<CellView>('cells', ({ name, node, pci, arfcn, tac, dormant }) => ({
      key: name,
      cells: [dormant ? `${name} (off)` : name, nameOf(node), pci, arfcn, tac].map(String),
    })),
  },
  failures: {
    head: ['Time', 'Neighbour', 'Procedure, result and cause'],
    hint: FAILURE_HINT,
    read: reader<EntryView>('failures', (failure) => ({
      key: `${failure.at} ${failure.procedure} ${failure.localId} ${failure.peerId}`,
      cells: [moment(failure.at), nameOf(failure.neighbour), failureCell(failure)],
      target: { failure },
    })),
  },
  causes: {
    head: ['Count', 'Neighbour', 'Procedure, result and cause'],
    hint: FAILURE_HINT,
    read: reader<CauseView>('causes', (group) => {
      const failures = [group.neighbour, group.procedure, group.result, group.cause].filter(Boolean).join(' ');
      return {
        key: failures,
        cells: [count(group.count), nameOf(group.neighbour), failureCell(group)],
        target: { failures },
      };
    }),
  },
} satisfies Record<string, TableKind>;

export type TableName = keyof typeof TABLES;
