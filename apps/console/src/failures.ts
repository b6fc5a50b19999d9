import type { HistoryEntry } from '@xnplane/engine';
import type { Backend } from '@xnplane/host';
import { causeText, entryView, procedureText } from './describing.ts';
import { familyOfEntry } from './families.ts';
import { takeNodeName, wordsOf } from './names.ts';
import { pageOf } from './paging.ts';
import { Readings } from './readings.ts';
import type { CauseView, EntryView, FailureCounts, Family, PageOf } from './views.ts';

interface Failure {
  readonly entry: HistoryEntry;
  readonly family: Family;
}

interface Reading {
  readonly counts: FailureCounts;
  /** The latest first. */
  readonly all: readonly Failure[];
}

/** The failures that the node's history keeps. They owe nothing to a browser, so a reload loses none. */
export class Failures {
  private readonly backend: Pick<Backend, 'history'>;
  private readonly readings = new Readings<Reading>(900);

  constructor(backend: Pick<Backend, 'history'>) {
    this.backend = backend;
  }

  async counts(): Promise<FailureCounts> {
    return (await this.read()).counts;
  }

  async latest(filter: string, page: string): Promise<PageOf<EntryView>> {
    const { items, next } = pageOf(await this.fitting(filter), page);
    return { items: items.map(entryView), next };
  }

  /** The most frequent first. */
  async causes(filter: string, page: string): Promise<PageOf<CauseView>> {
    const groups = new Map<string, CauseView>();
    for (const entry of await this.fitting(filter)) {
      const { at, neighbour, result } = entry;
      const common = { procedure: procedureText(entry), neighbour, result, cause: causeText(entry) };
      const key = Object.values(common).join(' ');
      const group = groups.get(key) ?? { ...common, at, count: 0 };
      groups.set(key, { ...group, count: group.count + 1 });
    }
    return pageOf(
      [...groups.values()].sort((a, b) => b.count - a.count),
      page,
    );
  }

  /** Besides a name such as `gNB 3`, each word must be part of the family, procedure, neighbour, result, cause or UE. */
  private async fitting(filter: string): Promise<HistoryEntry[]> {
    const { rest, fits } = takeNodeName(filter);
    const words = wordsOf(rest);
    const isWanted = ({ entry, family }: Failure): boolean => {
      const text = [procedureText(entry), entry.neighbour, entry.result, causeText(entry), entry.ue].join(' ');
      return words.every((word) => `family:${family} ${text}`.toLowerCase().includes(word));
    };
    const { all } = await this.read();
    return all.filter((one) => fits(one.entry.neighbour) && isWanted(one)).map(({ entry }) => entry);
  }

  private read(): Promise<Reading> {
    return this.readings.get('', async () => {
      const { history } = this.backend;
      const { failures: total } = await history.totals();
      const entries = await history.list({ failuresOnly: true, limit: Number.POSITIVE_INFINITY });
      const all = entries.map((entry) => ({ entry, family: familyOfEntry(entry) }));
      const kept = { mobility: 0, 'dual-connectivity': 0, global: 0, ng: 0 };
      for (const { family } of all) kept[family]++;
      return { counts: { total: Math.max(total, all.length), kept }, all };
    });
  }
}
