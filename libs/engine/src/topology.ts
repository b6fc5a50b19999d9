export const FAMILIES = ['mobility', 'dual-connectivity', 'global'] as const;
export type Family = (typeof FAMILIES)[number];
export type UeFamily = Exclude<Family, 'global'>;

/** One partition of one family. It handles its inputs one at a time, in order. */
export type Partition = `${Family}.${number}`;

export function familyOf(partition: Partition): Family {
  return partition.slice(0, partition.indexOf('.')) as Family;
}

export function partitionNumber(partition: Partition): number {
  return Number(partition.slice(partition.indexOf('.') + 1));
}

/** Maps keys and ids to partitions. It is a function of the partition count alone, so every service agrees on it. */
export class Topology {
  readonly partitions: number;
  private readonly places: Readonly<Record<Family, readonly Partition[]>>;

  constructor(partitions: number) {
    this.partitions = partitions;
    const of = (family: Family): Partition[] =>
      Array.from({ length: partitions }, (_, index): Partition => `${family}.${index}`);
    this.places = { mobility: of('mobility'), 'dual-connectivity': of('dual-connectivity'), global: of('global') };
  }

  all(...families: readonly Family[]): Partition[] {
    return (families.length > 0 ? families : FAMILIES).flatMap((family) => this.places[family]);
  }

  /** For a UE's handle in a UE family, and for a TNL association in the global one. */
  byKey(family: Family, key: string): Partition {
    let hash = 0x811c9dc5;
    for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
    return this.places[family][mix(hash) % this.partitions] as Partition;
  }

  /**
   * For a UE id of ours or of a peer. Both use one function, so an association is in the partition of its
   * initiator's id at either end: a message that goes both ways is routed without knowing which id is ours.
   */
  byId(family: Family, id: number): Partition {
    return this.places[family][(id + mix(Math.floor(id / this.partitions))) % this.partitions] as Partition;
  }

  /** The partition that allocated one of our ids. */
  ownerOf(id: number): Partition {
    return this.byId(Math.floor(id / this.partitions) % 2 === 0 ? 'mobility' : 'dual-connectivity', id);
  }

  /** How many ids a partition has before they come round again. */
  get idsPerPartition(): number {
    return Math.floor(2 ** 32 / this.partitions / 2) - 1;
  }

  /** The inverse of `ownerOf`: a UE partition's id number `serial`. It is never 0. */
  idAt(partition: Partition, serial: number): number {
    const row = ((serial % this.idsPerPartition) + 1) * 2 + (familyOf(partition) === 'mobility' ? 0 : 1);
    const column = (partitionNumber(partition) + this.partitions - (mix(row) % this.partitions)) % this.partitions;
    return row * this.partitions + column;
  }
}

/** MurmurHash3's finaliser. It spreads a peer's ids evenly, whatever their stride. */
function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}
