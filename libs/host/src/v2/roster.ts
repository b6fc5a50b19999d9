/** Knows which shares have an instance, and gives each of the others to the next instance that is there. */
import { randomUUID } from 'node:crypto';
import type { Journal } from '@xnplane/engine';
import type { Share, StandIn } from '../selection.ts';

export const BEAT_MS = 1000;
/** Each share costs a replica a write to the store for each beat. With more, an instance has its own share only. */
const MAX_COUNT = 256;
const CLAIM_SECONDS = 10;
const ABSENT = 'absent';

interface Member extends Share, StandIn {
  indexes: ReadonlySet<number>;
}

const keyOf = ({ index, count }: Share): string => `${count}:${index}`;

/**
 * Replicas learn of each other's instances through the journal's claims, of which the first wins. A replica claims the
 * coming beats for the shares that it serves, and the present beat as absent for the others. So all agree on a beat.
 */
export class Roster {
  private readonly journal: Pick<Journal, 'claim'> | undefined;
  private readonly replica = randomUUID();
  private readonly members = new Set<Member>();
  /** The shares that have an instance at another replica. */
  private elsewhere = new Set<string>();
  private timer: NodeJS.Timeout | undefined;

  /** Without a journal, this process is the only one that serves the API. */
  constructor(journal?: Pick<Journal, 'claim'>) {
    this.journal = journal;
  }

  /** The instance counts as present until the signal fires. */
  async join(share: Share, gone: AbortSignal): Promise<StandIn | undefined> {
    if (share.count > MAX_COUNT || gone.aborted) return undefined;
    const member: Member = { ...share, indexes: new Set(), onAdded: undefined };
    this.members.add(member);
    gone.addEventListener('abort', () => {
      this.members.delete(member);
      this.assign();
      if (this.members.size > 0) return;
      clearInterval(this.timer);
      this.timer = undefined;
    });
    if (this.journal) {
      // While the store is away no event comes either, so the last assignment can stand.
      this.timer ??= setInterval(() => this.beat().catch(() => {}), BEAT_MS / 2).unref();
      await this.beat();
    }
    this.assign();
    return member;
  }

  private async beat(): Promise<void> {
    const beat = Math.floor(Date.now() / BEAT_MS);
    const claim = async (key: string, at: number, holder: string): Promise<string | undefined> =>
      this.journal?.claim(`share:${key}:${at}`, holder, CLAIM_SECONDS);
    const here = new Set([...this.members].map(keyOf));
    const counts = new Set([...this.members].map(({ count }) => count));
    const keys = [...counts].flatMap((count) => Array.from({ length: count }, (_, index) => keyOf({ index, count })));
    const elsewhere = await Promise.all(
      keys.map(async (key) => {
        if (here.has(key)) await Promise.all([beat, beat + 1].map((at) => claim(key, at, this.replica)));
        else if (![ABSENT, this.replica].includes((await claim(key, beat, ABSENT)) ?? ABSENT)) return [key];
        return [];
      }),
    );
    this.elsewhere = new Set(elsewhere.flat());
    this.assign();
  }

  private assign(): void {
    const present = new Set([...this.elsewhere, ...[...this.members].map(keyOf)]);
    for (const member of this.members) {
      const { count } = member;
      const indexes = new Set<number>();
      const before = (index: number): number => (index + count - 1) % count;
      for (let index = before(member.index); !present.has(keyOf({ index, count })); index = before(index))
        indexes.add(index);
      const added = new Set([...indexes].filter((index) => !member.indexes.has(index)));
      member.indexes = indexes;
      if (added.size > 0) member.onAdded?.(added);
    }
  }
}
