import {
  type Instance,
  instanceKey,
  type Partition,
  partitionOf,
  type Ref,
  systemClock,
  Topology,
  type UeStory,
} from '@xnplane/engine';
import type { Backend } from '@xnplane/host';
import { type UeContext, ues } from '@xnplane/ran';
import { entryView, openEntryView, sessionText, ueView } from './describing.ts';
import { Readings } from './readings.ts';
import type { EntryView, StoryView } from './views.ts';

/** Of the machines in a partition that wait for something, a search looks at so many. */
const MAX_WAITING = 1024;
const MAX_STORIES = 10;

type Source = Pick<Backend, 'config' | 'store' | 'history' | 'now'>;

/** A search may be an id, or both as the ladder shows them: `1397/3662`. It may be a handle all the same. */
export function idsInSearch(search: string): number[] {
  return /^(?:UE )?(\d{1,13})(?:\/(\d{1,13}))?$/i.exec(search.trim())?.slice(1).filter(Boolean).map(Number) ?? [];
}

function toldView({ sessions, entries }: UeStory): StoryView {
  return { sessions: sessions.map((one) => sessionText(one.id, one)), entries: entries.map(entryView) };
}

/** Joins a UE's context, its procedures that are under way, and those in the history. */
export class Stories {
  private readonly backend: Source;
  private readonly readings = new Readings<StoryView[]>(900);
  private readonly waitingReadings = new Readings<EntryView[]>(900);

  constructor(backend: Source) {
    this.backend = backend;
  }

  /** One for each UE with this handle or id, the latest first. `neighbour` narrows an id, unless it is empty. */
  async find(search: string, neighbour: string): Promise<StoryView[]> {
    const ue = search.trim();
    if (ue === '') return [];
    return this.readings.get(JSON.stringify([ue, neighbour]), () => this.read(ue, neighbour || undefined));
  }

  private async read(ue: string, neighbour: string | undefined): Promise<StoryView[]> {
    const ids = idsInSearch(ue);
    // An entry that ended before the neighbour gave its id has only ours.
    const hasIds = (entry: Pick<EntryView, 'neighbour' | 'localId' | 'peerId'>): boolean => {
      const own = [entry.localId, entry.peerId].filter((id) => id !== undefined);
      const shared = ids.filter((id) => own.includes(id)).length;
      return (
        shared > 0 && shared >= Math.min(ids.length, own.length) && entry.neighbour === (neighbour ?? entry.neighbour)
      );
    };
    const { history } = this.backend;
    const open = ids.length > 0 ? (await this.waiting()).filter(hasIds) : [];
    const told = (await Promise.all(ids.map((id) => history.stories({ id, neighbour }))))
      .flat()
      .filter(({ entries }) => entries.some(hasIds));
    const handles = [...new Set([ue, ...[...open, ...told].flatMap((one) => one.ue ?? [])])].slice(0, MAX_STORIES + 1);
    const named = handles.map(async (handle) =>
      this.storyOf(handle, told.find((one) => one.ue === handle) ?? (await history.stories({ ue: handle }))[0]),
    );
    const nameless = new Map(told.filter((one) => one.ue === undefined).map((one) => [one.entries[0]?.neighbour, one]));
    const stories: StoryView[] = [
      ...(await Promise.all(named)),
      ...[...nameless.values()].map(toldView),
      ...open.filter((one) => one.ue === undefined).map((one) => ({ sessions: [], entries: [one] })),
    ];
    const lastOf = ({ entries }: StoryView): number => entries.at(-1)?.at ?? Number.MAX_SAFE_INTEGER;
    return stories
      .filter(({ context, entries }) => context !== undefined || entries.length > 0)
      .sort((a, b) => lastOf(b) - lastOf(a))
      .slice(0, MAX_STORIES);
  }

  private async storyOf(ue: string, told: UeStory = { sessions: [], entries: [] }): Promise<StoryView> {
    const [record] = (await this.backend.store.read([ues.keyOf(ue)])) as (UeContext | undefined)[];
    const context = record && ueView(record);
    const open = record ? await this.associationsOf(record) : (await this.waiting()).filter((one) => one.ue === ue);
    const { sessions, entries } = toldView(told);
    return { ue, context, sessions: context?.sessions ?? sessions, entries: [...entries, ...open] };
  }

  private async associationsOf({ mobility, secondaries = [] }: UeContext): Promise<EntryView[]> {
    const refs = new Set([...mobility, ...secondaries.map(({ ref }) => ref)]);
    return (await Promise.all([...refs].map((ref) => this.machines(partitionOf(ref), [ref])))).flat();
  }

  /** The history has no entry yet for a procedure that waits, and only its timer leads to it from an id. */
  private waiting(): Promise<EntryView[]> {
    const { config, store } = this.backend;
    return this.waitingReadings.get('', async () => {
      const byPartition = new Topology(config.partitions)
        .all('mobility', 'dual-connectivity')
        .map(async (partition) => {
          const refs = (await store.due(partition, Number.MAX_SAFE_INTEGER)) as Ref[];
          return this.machines(partition, refs.slice(-MAX_WAITING));
        });
      return (await Promise.all(byPartition)).flat();
    });
  }

  private async machines(partition: Partition, refs: readonly Ref[]): Promise<EntryView[]> {
    const found = (await this.backend.store.readOwned(partition, refs.map(instanceKey))) as (Instance | undefined)[];
    const instances = found.filter((instance) => instance?.localId !== undefined) as Instance[];
    if (instances.length === 0) return [];
    // The node's time does not follow a step of the wall clock. Less than a second is only this call's delay.
    const behind = Math.trunc((Date.now() - ((await this.backend.now?.()) ?? systemClock.now())) / 1000) * 1000;
    return instances.map((instance) => openEntryView({ ...instance, since: instance.since + behind }));
  }
}
