/**
 * The interfaces that were removed or barred, and where their neighbours may be found again. The TNL association goes
 * with the interface, and the next one is nameless until its Xn Setup. So it is recognised by its origin: the address
 * and port that we dial, or the address that dials us.
 */

import { type Step, sharedTable, type Table, type TnlAssociationId } from '@xnplane/engine';
import type { NodeName } from '@xnplane/ran';
import type { Interface } from '../interface/instances.ts';

export interface RemovedInterface {
  readonly instance?: number | undefined;
  readonly origin: string;
  /** With `bar`, it comes back when the bar is lifted. With `restored`, it is to be set up at the next chance. */
  readonly status: 'removed' | 'bar' | 'restored';
  readonly at: number;
}

interface Origin {
  readonly neighbours: readonly NodeName[];
  /** The latest TNL associations from there. Some may have ended, or belong to other nodes. */
  readonly links: readonly TnlAssociationId[];
}

const MAX_LINKS = 32;
/** As many as there are interface instances. */
const MAX_INTERFACES = 256;
/** A peer that keeps coming back under new ids must not fill the store. The oldest removal is forgotten. */
const MAX_NEIGHBOURS = 4096;

const byNeighbour = sharedTable<readonly RemovedInterface[]>('removed-interfaces');
const origins = sharedTable<Origin>('removed-origin');
const directory = sharedTable<readonly NodeName[]>('removed-directory');
const ALL = 'neighbours';

export function removedInterfaces(step: Step, neighbour: NodeName): readonly RemovedInterface[] {
  return step.get(byNeighbour, neighbour) ?? [];
}

export function neighboursWithRemovals(step: Step): readonly NodeName[] {
  const names = step.get(directory, ALL) ?? [];
  step.store.prefetch(byNeighbour, names);
  return names;
}

/** An interface from an origin that is still removed or barred. */
export function removalAt(
  step: Pick<Step, 'get'>,
  origin: string,
): (RemovedInterface & { readonly neighbour: NodeName }) | undefined {
  return step
    .get(origins, origin)
    ?.neighbours.flatMap((neighbour) => (step.get(byNeighbour, neighbour) ?? []).map((one) => ({ ...one, neighbour })))
    .findLast((one) => one.origin === origin && one.status !== 'restored');
}

export function linksFrom(step: Step, origin: string): readonly TnlAssociationId[] {
  return step.get(origins, origin)?.links ?? [];
}

export function rememberRemoval(step: Step, xn: Interface, origin: string, status: RemovedInterface['status']): void {
  const { neighbour, instance, link } = xn;
  const others = removedInterfaces(step, neighbour).filter((one) => one.instance !== instance || one.origin !== origin);
  storeRemovals(step, neighbour, [...others, { instance, origin, status, at: step.now }].slice(-MAX_INTERFACES));
  for (const oldest of (step.get(directory, ALL) ?? []).slice(0, -MAX_NEIGHBOURS)) storeRemovals(step, oldest, []);
  const known = step.get(origins, origin);
  step.put(origins, origin, { neighbours: including(known?.neighbours, neighbour), links: withLink(known, link) });
}

/** Records a new TNL association, and gives the instances that `restoreInterface` has left to be set up on it. */
export function meetAssociation(step: Step, origin: string, link: TnlAssociationId): (number | undefined)[] {
  const known = step.get(origins, origin);
  if (known === undefined) return [];
  step.put(origins, origin, { ...known, links: withLink(known, link) });
  step.store.prefetch(byNeighbour, known.neighbours);
  // By then a neighbour like this node has stopped holding back, and starts the setup itself.
  const oldest = step.now - step.config.setupAfterRemovalMs;
  return known.neighbours
    .flatMap((neighbour) => removedInterfaces(step, neighbour))
    .filter((one) => one.origin === origin && one.status === 'restored' && one.at > oldest)
    .map(({ instance }) => instance);
}

/** For an interface that is operational again. */
export function forgetRemoval(step: Step, { neighbour, instance }: Interface): void {
  const removed = removedInterfaces(step, neighbour);
  const others = removed.filter((one) => one.instance !== instance);
  if (others.length < removed.length) storeRemovals(step, neighbour, others);
}

export function storeRemovals(step: Step, neighbour: NodeName, all: readonly RemovedInterface[]): void {
  const before = removedInterfaces(step, neighbour);
  for (const { origin } of before) {
    const known = step.get(origins, origin);
    if (known === undefined || all.some((one) => one.origin === origin)) continue;
    const others = known.neighbours.filter((name) => name !== neighbour);
    if (others.length > 0) step.put(origins, origin, { ...known, neighbours: others });
    else step.remove(origins, origin);
  }
  putList(step, byNeighbour, neighbour, all);
  if (before.length > 0 && all.length > 0) return;
  const others = (step.get(directory, ALL) ?? []).filter((name) => name !== neighbour);
  putList(step, directory, ALL, all.length > 0 ? [...others, neighbour] : others);
}

function putList<Item>(step: Step, table: Table<readonly Item[]>, key: string, items: readonly Item[]): void {
  if (items.length > 0) step.put(table, key, items);
  else step.remove(table, key);
}

function including<Item>(items: readonly Item[] = [], item: Item): Item[] {
  return [...items.filter((other) => other !== item), item];
}

function withLink(known: Origin | undefined, link: TnlAssociationId): TnlAssociationId[] {
  return including(known?.links, link).slice(-MAX_LINKS);
}
