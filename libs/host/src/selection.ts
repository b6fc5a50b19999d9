import { crc32 } from 'node:zlib';
import { status } from '@grpc/grpc-js';
import { type Application, type HostEvent, isRepeatable } from '@xnplane/engine';
import { RpcError } from '@xnplane/grpc';

/** The part of the work that one of `count` instances of a host takes. `index` counts from 0. */
export interface Share {
  readonly index: number;
  readonly count: number;
}

/** The shares of absent instances that one instance serves beside its own. */
export interface StandIn {
  readonly indexes: ReadonlySet<number>;
  /** Hears of the shares that were just added. */
  onAdded: ((indexes: ReadonlySet<number>) => void) | undefined;
}

/** Which events a host wants. By default it wants all. */
export interface Selection {
  /** Of questions and indications. `finished` stands for the outcomes of commands that have a request id. */
  readonly names?: readonly string[] | undefined;
  readonly share?: Share | undefined;
  readonly standIn?: StandIn | undefined;
}

const FINISHED = 'finished';

/** The share that a UE's handle or a neighbour's name falls to. Hosts compute it too, so it never changes. */
export function shareOf(key: string, count: number): number {
  const named = /-share-(\d{1,9})$/.exec(key)?.[1];
  return (named === undefined ? crc32(key) : Number(named)) % count;
}

export function checkedShare(share: Share): Share {
  if (share.index >= 0 && share.index < share.count) return share;
  throw new RpcError(status.INVALID_ARGUMENT, 'share: index counts from 0, and must be less than count');
}

interface About {
  readonly ue?: string;
  /** An LTM question is about all of a UE's candidate cells, each with its own handle. */
  readonly candidates?: readonly { readonly ue?: string }[];
  readonly neighbour?: string;
}

/** What decides an event's share. An event without it goes to every share. */
export function shareKey(event: HostEvent): string | undefined {
  if (event.kind === 'outcome') return undefined;
  const { ue, candidates, neighbour } = (event.payload ?? {}) as About;
  return ue ?? candidates?.[0]?.ue ?? (event.kind === 'question' ? (neighbour ?? event.question) : undefined);
}

/** Checks a selection, and gives the test of whether an event is in it. */
export function selector(
  application: Application,
  { names, share, standIn }: Selection,
): (event: HostEvent) => boolean {
  const unknown = names?.find(
    (name) => name !== FINISHED && !application.find('question', name) && !application.find('indication', name),
  );
  if (unknown !== undefined)
    throw new RpcError(status.INVALID_ARGUMENT, `names: there is no question or indication ${JSON.stringify(unknown)}`);
  if (share) checkedShare(share);
  const wanted = names && new Set(names);
  return (event) => {
    if (event.kind === 'outcome' && !isRepeatable(event.command)) return false;
    if (wanted && !wanted.has(event.kind === 'outcome' ? FINISHED : event.name)) return false;
    if (share === undefined) return true;
    const key = shareKey(event);
    if (key === undefined) return true;
    const index = shareOf(key, share.count);
    return index === share.index || (standIn?.indexes.has(index) ?? false);
  };
}
