import { randomInt, randomUUID } from 'node:crypto';
import { addSecondary, modifySecondary } from '@xnplane/dual-connectivity';
import { handOver } from '@xnplane/mobility';
import { createSctpNode, type SctpNode } from '@xnplane/node';
import { type NeighbourCell, nameOfServedCell, neighbourCells, registerUe, releaseUe } from '@xnplane/ran';
import { openStack } from '@xnplane/sctp';
import { sampleConfig, sampleUe } from '@xnplane/simulated-gnb';
import { until } from '../../tools/cluster/processes.ts';
import type { Release } from './release.ts';

export const NODE = 'gnb:001-01:1:22';
export const FIRST_CELL = 'nr:001-01:16385';
const COUNT = 6;
const HANDOVER_EVERY_MS = 100;

export interface Dialling {
  readonly service?: string;
  /** From where the node's gateways may dial them. Without it, a neighbour has the one association that it has dialled. */
  readonly accept?: string[];
}

interface Attempt {
  readonly neighbour: number;
  readonly start: number;
  readonly end: number;
  readonly completed: boolean;
}

/** Six gNBs outside the cluster, on SCTP over UDP. In turn they hand a UE to the node, ten times a second. */
export class Neighbours {
  private readonly all: readonly SctpNode[];
  private readonly attempts: Attempt[] = [];
  private readonly dual: { master: SctpNode; ue: string }[] = [];
  private readonly timer: NodeJS.Timeout;
  private turn = 0;

  static async dial(release: Release, { service = 'xn', accept = [] }: Dialling): Promise<Neighbours> {
    const peers = [{ address: await release.addressOf(service) }];
    const { udpPort } = await openStack('udp', 0);
    const firstPort = randomInt(20_000, 30_000);
    const all: SctpNode[] = [];
    for (let index = 0; index < COUNT; index++) {
      const xn = {
        transport: 'udp' as const,
        listen: [release.outside],
        port: firstPort + index,
        udpPort,
        peers,
        accept,
      };
      const timersMs = { relocPrep: 3000, dcPrep: 5000, dcOverall: 5000 };
      const running = await createSctpNode(sampleConfig(11 + index, { xn, timersMs }), () => {});
      running.start();
      all.push(running);
    }
    return new Neighbours(all);
  }

  private constructor(all: readonly SctpNode[]) {
    this.all = all;
    this.timer = setInterval(() => void this.handOver(), HANDOVER_EVERY_MS);
  }

  get associations(): number {
    return this.all.reduce((sum, { gateway }) => sum + gateway.linkIds.length, 0);
  }

  /** The seconds from a moment until each neighbour has completed a handover that began after it. */
  async answeredAfter(moment = Date.now()): Promise<number> {
    const firstOf = (neighbour: number): number =>
      this.attempts.find((one) => one.neighbour === neighbour && one.completed && one.start >= moment)?.end ?? Infinity;
    const last = (): number => Math.max(...this.all.map((_, index) => firstOf(index)));
    await until('each neighbour completes a handover', () => last() < Infinity, 120_000);
    return (last() - moment) / 1000;
  }

  /** What the neighbours have seen since a moment. */
  seenSince(moment: number): string {
    const attempts = this.attempts.filter(({ end }) => end >= moment);
    const ends = [moment, ...attempts.filter(({ completed }) => completed).map(({ end }) => end)];
    const gap = Math.max(0, ...ends.slice(1).map((end, index) => end - (ends[index] as number)));
    const failed = attempts.length - (ends.length - 1);
    return `${failed} of ${attempts.length} handovers failed, longest gap ${(gap / 1000).toFixed(1)} s`;
  }

  /** How many of the neighbours list exactly these cells of the node. */
  async knowing(...cells: string[]): Promise<number> {
    const lists = await Promise.all(this.all.map(({ node }) => node.list(neighbourCells.name, 100)));
    const known = lists.map(({ values }) => (values as NeighbourCell[]).map(nameOfServedCell).sort().join());
    return known.filter((names) => names === cells.join()).length;
  }

  /** Makes the node the secondary of five UEs of each neighbour. */
  async addDualUes(): Promise<number> {
    this.dual.length = 0;
    for (const master of this.all)
      for (let count = 0; count < 5; count++) {
        const ue = `dual-${randomUUID()}`;
        await master.node.run(registerUe, sampleUe(master.node.config, ue));
        const { result } = await master.node.run(addSecondary, { ue, neighbour: NODE });
        if (result !== 'added') throw new Error(`addSecondary ended with ${result}`);
        this.dual.push({ master, ue });
      }
    return this.dual.length;
  }

  /** How many of those both nodes still serve, as a modification shows. */
  async dualUesServed(): Promise<number> {
    const outcomes = this.dual.map(({ master, ue }) => master.node.run(modifySecondary, { ue, refreshKey: true }));
    return (await Promise.all(outcomes)).filter(({ result }) => result === 'modified').length;
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    await Promise.all(this.all.map((one) => one.stop()));
  }

  private async handOver(): Promise<void> {
    const [ue, neighbour, start] = [`ue${this.turn}`, this.turn++ % COUNT, Date.now()];
    const { node } = this.all[neighbour] as SctpNode;
    await node.run(registerUe, sampleUe(node.config, ue));
    const completed = (await node.run(handOver, { ue, cell: FIRST_CELL })).result === 'completed';
    this.attempts.push({ neighbour, start, end: Date.now(), completed });
    if (!completed) await node.run(releaseUe, { ue });
  }
}
