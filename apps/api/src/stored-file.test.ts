import { setServedCells } from '@xnplane/global';
import { Lab, type LabNode, restart } from '@xnplane/lab';
import { FILE_PARTS, type FilePart } from '@xnplane/node/api';
import type { Config } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import { type Marks, StoredFile } from './stored-file.ts';

const [CELLS, NEIGHBOURS] = FILE_PARTS as [FilePart, FilePart];
const OLD = sampleConfig(1);
const withPci = (pci: number): Config => ({ ...OLD, cells: OLD.cells.slice(0, 1).map((cell) => ({ ...cell, pci })) });

/** A node whose partitions can be given to replicas with other files, and an api replica on its store. */
async function cluster() {
  const lab = new Lab();
  const node = await lab.node(1);
  const keys = new Map<string, string>();
  const marks: Marks = {
    get: async (key) => keys.get(key) ?? null,
    set: async (key, value) => keys.set(key, value),
    claim: async (key, value) => !keys.has(key) && Boolean(keys.set(key, value)),
    remove: async (key) => keys.delete(key),
  };
  const ports = {
    store: node.store,
    marks: () => marks,
    async run(part: FilePart, config: Config, extra?: object): Promise<void> {
      // The node finds a command by its name, and checks the input itself.
      await node.run({ ...setServedCells, name: part.command }, { ...part.inputOf(config), ...extra } as never);
    },
  };
  let id = 8;
  return {
    node,
    ports,
    file: new StoredFile(ports),
    /** The PCIs that a new neighbour is told of. */
    async announced(): Promise<number[] | undefined> {
      const request = await lab.peer(node, ++id, 'node').expect('XnSetupRequest');
      return request.listOfServedCellsNR?.map(({ servedCellInfoNR }) => servedCellInfoNR.nrPCI);
    },
  };
}

async function handTo(node: LabNode, config: Config): Promise<void> {
  Object.assign(node, { config });
  await restart(node);
}

describe("the file's parts, while replicas with different files run side by side", () => {
  it('reach an old replica, though a new one ran the command and saw no change', async () => {
    const { node, file, announced } = await cluster();
    await file.takeIfChanged(CELLS, { config: OLD, at: 1 });
    for (const [at, config] of [withPci(50), withPci(60), withPci(50)].entries()) {
      await handTo(node, config);
      await file.takeIfChanged(CELLS, { config, at: at + 2 });
      await handTo(node, OLD);
      expect(await announced()).toEqual([config.cells[0]?.pci]);
    }
  });

  it('are stored even where nothing was stored before, and an empty list of neighbours too', async () => {
    const { node, file, announced } = await cluster();
    await handTo(node, withPci(50));
    for (const part of FILE_PARTS) await file.takeIfChanged(part, { config: withPci(50), at: 1 });
    expect(await NEIGHBOURS.isIn(node.store, OLD)).toBe(true);
    await handTo(node, OLD);
    expect(await announced()).toEqual([50]);
  });

  it('are not taken as done while a replica of the last release stores nothing', async () => {
    const { node, ports, file } = await cluster();
    const lastRelease = new StoredFile({ ...ports, run: async () => {} });
    await expect(lastRelease.takeIfChanged(CELLS, { config: OLD, at: 1 })).rejects.toThrow('not in the store yet');
    await file.takeIfChanged(CELLS, { config: OLD, at: 1 });
    expect(await CELLS.isIn(node.store, OLD)).toBe(true);
  });

  it.each([
    ['first', [1, 2]],
    ['last', [2, 1]],
  ])('come from the file that was read last, when the old api comes %s to a new store', async (_, order) => {
    const { file, announced } = await cluster();
    await Promise.all(order.map((at) => file.takeIfChanged(CELLS, { config: withPci(at), at })));
    expect(await announced()).toEqual([2]);
  });

  it('are taken though the clock has been set back', async () => {
    const { file, announced } = await cluster();
    await file.takeIfChanged(CELLS, { config: OLD, at: Date.now() + 3_600_000 });
    await file.takeIfChanged(CELLS, { config: withPci(50), at: Date.now() });
    expect(await announced()).toEqual([50]);
  });

  it("leave the host's cells alone until the file changes, also where the host was first in a new store", async () => {
    const { node, file, announced } = await cluster();
    await node.run(setServedCells, { cells: withPci(70).cells });
    for (const at of [1, 2]) await file.takeIfChanged(CELLS, { config: OLD, at });
    expect(await announced()).toEqual([70]);
    await file.takeIfChanged(CELLS, { config: withPci(50), at: 3 });
    expect(await announced()).toEqual([50]);
  });

  it("are stored anew under the node's new identity", async () => {
    const { node, file } = await cluster();
    await file.takeIfChanged(CELLS, { config: OLD, at: 1 });
    const config = { ...OLD, node: { ...OLD.node, idBits: 24 } };
    expect(await CELLS.isIn(node.store, config)).toBe(false);
    await handTo(node, config);
    await file.takeIfChanged(CELLS, { config, at: 2 });
    expect(await CELLS.isIn(node.store, config)).toBe(true);
  });
});
