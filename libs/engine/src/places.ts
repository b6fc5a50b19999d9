export const FAMILIES = ['mobility', 'dual-connectivity', 'global'] as const;
export type Family = (typeof FAMILIES)[number];
export type UeFamily = Exclude<Family, 'global'>;

/** One partition of one family. It handles its inputs one at a time, in order. */
export type Place = `${Family}.${number}`;

export function familyOf(place: Place): Family {
  return place.slice(0, place.indexOf('.')) as Family;
}

export function partitionOf(place: Place): number {
  return Number(place.slice(place.indexOf('.') + 1));
}

/** Maps keys and ids to places. It is a function of the partition count alone, so every service agrees on it. */
export class Topology {
  readonly partitions: number;
  private readonly places: Readonly<Record<Family, readonly Place[]>>;

  constructor(partitions: number) {
    this.partitions = partitions;
    const of = (family: Family): Place[] =>
      Array.from({ length: partitions }, (_, index): Place => `${family}.${index}`);
    this.places = { mobility: of('mobility'), 'dual-connectivity': of('dual-connectivity'), global: of('global') };
  }

  all(...families: readonly Family[]): Place[] {
    return (families.length > 0 ? families : FAMILIES).flatMap((family) => this.places[family]);
  }

  /** For a UE's handle in a UE family, and for a link in the global one. */
  byKey(family: Family, key: string): Place {
    let hash = 0x811c9dc5;
    for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
    return this.places[family][mix(hash) % this.partitions] as Place;
  }

  /**
   * For a UE id of ours or of a peer. Both use one function, so an association is in the partition of its
   * initiator's id at either end: a message that goes both ways is routed without knowing which id is ours.
   */
  byId(family: Family, id: number): Place {
    return this.places[family][(id + mix(Math.floor(id / this.partitions))) % this.partitions] as Place;
  }

  /** The place that allocated one of our ids. */
  ownerOf(id: number): Place {
    return this.byId(Math.floor(id / this.partitions) % 2 === 0 ? 'mobility' : 'dual-connectivity', id);
  }

  /** How many ids a place has before they come round again. */
  get idsPerPlace(): number {
    return Math.floor(2 ** 32 / this.partitions / 2) - 1;
  }

  /** The inverse of `ownerOf`: a UE place's id number `serial`. It is never 0. */
  idAt(place: Place, serial: number): number {
    const row = ((serial % this.idsPerPlace) + 1) * 2 + (familyOf(place) === 'mobility' ? 0 : 1);
    const column = (partitionOf(place) + this.partitions - (mix(row) % this.partitions)) % this.partitions;
    return row * this.partitions + column;
  }
}

/** MurmurHash3's finaliser. It spreads a peer's ids evenly, whatever their stride. */
function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}
