import { ownedTable, Rejection, type Step, type TnlAssociationId } from '@xnplane/engine';

const lastIds = ownedTable<number>('last-id');

export interface IdPool {
  /** What the standard calls the id. */
  readonly name: string;
  readonly first: number;
  readonly last: number;
}

/** The next free id on a TNL association. Ids go round, so that a late answer does not meet a new request. */
export function takeId(step: Step, link: TnlAssociationId, pool: IdPool, inUse: (id: number) => boolean): number {
  const key = `${link}/${pool.name}`;
  let id = step.get(lastIds, key) ?? pool.last;
  for (let tried = pool.first; tried <= pool.last; tried++) {
    id = id === pool.last ? pool.first : id + 1;
    if (inUse(id)) continue;
    step.put(lastIds, key, id);
    return id;
  }
  throw new Rejection('exhausted', `every ${pool.name} is in use`);
}

export function forgetIds(step: Step, link: TnlAssociationId): void {
  for (const pool of step.store.keys(lastIds, link)) step.remove(lastIds, `${link}/${pool}`);
}
