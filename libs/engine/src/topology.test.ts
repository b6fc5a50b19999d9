import { describe, expect, it } from 'vitest';
import { partitionNumber, Topology } from './topology.ts';

describe.each([1, 6, 7, 256])('with %i partitions', (partitions) => {
  const topology = new Topology(partitions);

  it('every id leads back to the place that gave it, and no two are alike', () => {
    const serials = [0, 1, 2, 1000, topology.idsPerPartition - 1];
    const partitions = topology.all('mobility', 'dual-connectivity');
    const ids = partitions.flatMap((partition) => serials.map((serial) => topology.idAt(partition, serial)));
    expect(ids.map((id) => topology.ownerOf(id))).toEqual(
      partitions.flatMap((partition) => serials.map(() => partition)),
    );
    expect(new Set(ids).size).toBe(ids.length);
    expect(ids.filter((id) => id < 1 || id >= 2 ** 32)).toEqual([]);
  });

  it.each([1, partitions, 65536])("a peer's ids in steps of %i spread evenly", (stride) => {
    const counts = new Array<number>(partitions).fill(0);
    for (let i = 0; i < partitions * 250; i++)
      (counts[partitionNumber(topology.byId('mobility', i * stride))] as number)++;
    expect(Math.max(...counts)).toBeLessThan(320);
  });
});
