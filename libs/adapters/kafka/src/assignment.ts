import type { Member } from '@xnplane/contracts';

/** The members that may be given partitions, in an order on which all agree. */
export function candidatesOf(members: ReadonlyMap<string, Member>): string[] {
  const having = (wanted: Member['status']): string[] =>
    [...members].flatMap(([id, { status }]) => (status === wanted ? [id] : [])).sort();
  const ready = having('ready');
  return ready.length > 0 ? ready : having('probation');
}

/**
 * Who should hold each partition. The shares differ by one at most, and as few partitions move as that allows. Every
 * member works this out for itself from the same table. Without a candidate, nothing moves.
 */
export function assign(
  partitions: number,
  holders: ReadonlyMap<number, string>,
  candidates: readonly string[],
): Map<number, string> {
  if (candidates.length === 0) return new Map(holders);
  const held = new Map(candidates.map((id) => [id, [] as number[]]));
  for (let index = 0; index < partitions; index++) held.get(holders.get(index) ?? '')?.push(index);
  const share = Math.floor(partitions / candidates.length);
  const overShare = (indexes: readonly number[]): number => Number(indexes.length > share);
  const shares = [...held]
    .sort(([, a], [, b]) => overShare(b) - overShare(a))
    .map(([id, indexes], rank) => ({ id, indexes, size: share + Number(rank < partitions % candidates.length) }));

  const plan = new Map<number, string>();
  for (const { id, indexes, size } of shares) for (const index of indexes.slice(0, size)) plan.set(index, id);
  const vacancies = shares.flatMap(({ id, indexes, size }) =>
    Array<string>(Math.max(0, size - indexes.length)).fill(id),
  );
  for (let index = 0; index < partitions; index++) if (!plan.has(index)) plan.set(index, vacancies.shift() as string);
  return plan;
}
