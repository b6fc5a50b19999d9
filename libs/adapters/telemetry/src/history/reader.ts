import { setImmediate as nextTurn } from 'node:timers/promises';
import type { History, HistoryEntry, HistoryFilter, HistoryTotals, StoryQuery, UeStory } from '@xnplane/engine';
import { entriesIn } from './rows.ts';
import { type HistoryStore, SHELVES, type Shelf } from './store.ts';
import { totalsOf } from './totals.ts';

/** A story has a UE's latest entries, and an id that many UEs have had gives the latest of those UEs. */
const MAX_STORY_ENTRIES = 200;
const MAX_STORIES = 10;
/** A search lets the node's other work run each time that it has parsed this much. */
const BYTES_IN_TURN = 128 << 10;

interface Search {
  /** A chunk that lacks any of these texts has no match, and is not parsed. */
  readonly needles: readonly (string | undefined)[];
  readonly limit: number;
  matches(entry: HistoryEntry): boolean;
}

/** Answers questions from what a store holds. */
export class HistoryReader implements History {
  private readonly store: HistoryStore;
  private readonly catchUp: (() => Promise<void>) | undefined;

  /** `catchUp` runs before each answer, where the writer is in the same process. */
  constructor(store: HistoryStore, catchUp?: () => Promise<void>) {
    this.store = store;
    this.catchUp = catchUp;
  }

  async list({ failuresOnly, neighbour, procedure, limit }: HistoryFilter): Promise<HistoryEntry[]> {
    await this.catchUp?.();
    return this.find(failuresOnly ? ['failures'] : SHELVES, {
      needles: [neighbour, procedure?.split('-')[0]],
      limit,
      matches: (entry) =>
        (neighbour === undefined || entry.neighbour === neighbour) &&
        (procedure === undefined || entry.procedure === procedure || `${entry.procedure}-${entry.role}` === procedure),
    });
  }

  async stories({ ue, id, neighbour }: StoryQuery): Promise<UeStory[]> {
    await this.catchUp?.();
    const stories = ue === undefined ? [] : [await this.storyOf(ue)];
    if (id !== undefined) {
      const withId = await this.find(SHELVES, {
        needles: [`,${id},`, neighbour],
        limit: MAX_STORY_ENTRIES,
        matches: (entry) =>
          (entry.localId === id || entry.peerId === id) && (neighbour === undefined || entry.neighbour === neighbour),
      });
      const handles = new Set(withId.flatMap((entry) => (entry.ue === undefined || entry.ue === ue ? [] : entry.ue)));
      for (const handle of [...handles].slice(0, MAX_STORIES)) stories.push(await this.storyOf(handle));
      const told = stories.flatMap(({ entries }) => entries.filter((entry) => entry.ue === undefined));
      const nameless = withId.filter(
        (entry) =>
          entry.ue === undefined && !told.some(({ at, localId }) => at === entry.at && localId === entry.localId),
      );
      for (const name of new Set(nameless.map((entry) => entry.neighbour)))
        stories.push(
          storyFrom(
            undefined,
            nameless.filter((entry) => entry.neighbour === name),
          ),
        );
    }
    const lastOf = ({ entries }: UeStory): number => entries.at(-1)?.at ?? 0;
    return stories
      .filter(({ entries }) => entries.length > 0)
      .sort((a, b) => lastOf(b) - lastOf(a))
      .slice(0, MAX_STORIES);
  }

  async totals(): Promise<HistoryTotals> {
    await this.catchUp?.();
    return totalsOf(await this.store.counts());
  }

  /** A message that comes after its association has ended, such as a late answer, has only the id to tie it to the UE. */
  private async storyOf(ue: string): Promise<UeStory> {
    const limit = MAX_STORY_ENTRIES;
    const own = await this.find(SHELVES, { needles: [`"${ue}"`], limit, matches: (entry) => entry.ue === ue });
    const late: HistoryEntry[] = [];
    const givenUp = new Set(
      own.flatMap(({ failed, result, localId }) => (failed || result === 'cancelled' ? (localId ?? []) : [])),
    );
    for (const id of [...givenUp].slice(0, MAX_STORIES)) {
      const matches = (entry: HistoryEntry): boolean => entry.ue === undefined && entry.localId === id;
      late.push(...(await this.find(SHELVES, { needles: [`,null,${id},`], limit, matches })));
    }
    return storyFrom(ue, latestFirst([...late, ...own], limit));
  }

  private async find(shelves: readonly Shelf[], search: Search): Promise<HistoryEntry[]> {
    const found = await Promise.all(shelves.map((shelf) => this.findOn(shelf, search)));
    return latestFirst(found.flat(), search.limit);
  }

  private async findOn(shelf: Shelf, { needles, limit, matches }: Search): Promise<HistoryEntry[]> {
    const found: HistoryEntry[] = [];
    let parsed = 0;
    for (const chunk of (await this.store.chunks(shelf)).toReversed()) {
      if (found.length >= limit) break;
      if (!needles.every((needle) => needle === undefined || chunk.includes(needle))) continue;
      found.push(
        ...entriesIn(chunk, shelf === 'failures')
          .filter(matches)
          .reverse(),
      );
      parsed += chunk.length;
      if (parsed < BYTES_IN_TURN) continue;
      parsed = 0;
      await nextTurn();
    }
    return found;
  }
}

/** The chunks of several services overlap in time. */
function latestFirst(entries: HistoryEntry[], limit: number): HistoryEntry[] {
  return entries.sort((a, b) => b.at - a.at).slice(0, limit);
}

function storyFrom(ue: string | undefined, latest: readonly HistoryEntry[]): UeStory {
  const sessions = latest.find((entry) => entry.sessions.length > 0)?.sessions ?? [];
  return { ue, sessions, entries: latest.toReversed() };
}
