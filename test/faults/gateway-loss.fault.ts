/** What two xnplane neighbours with dual-connectivity UEs see while each of a node's two gateways fails in turn. */
import { addSecondary, releaseSecondary } from '@xnplane/dual-connectivity';
import { handOver } from '@xnplane/mobility';
import { createSctpNode, type SctpNode } from '@xnplane/node';
import { ownCellName, ownNodeName, registerUe } from '@xnplane/ran';
import { openStack } from '@xnplane/sctp';
import type { ConfigInput } from '@xnplane/settings';
import { sampleConfig, sampleUe } from '@xnplane/simulated-gnb';
import { xnap } from '@xnplane/xnap';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { freePort, until } from '../../tools/cluster/processes.ts';
import { scratchFolder } from '../cli.ts';
import { Rig } from '../cluster/rig.ts';

const UES = 20;
const folder = scratchFolder();
const rig = new Rig();
const { udpPort } = await openStack('udp', 0);

class Master {
  setups = 0;
  handovers: Promise<{ readonly result: string; readonly from: number; readonly until: number }>[] = [];
  private readonly running: SctpNode;
  private ues = 0;

  static async start(id: number, xn: NonNullable<ConfigInput['xn']>): Promise<Master> {
    const timersMs = { relocPrep: 3000, dcPrep: 8000, dcOverall: 8000 };
    const config = sampleConfig(id, { timersMs, xn: { transport: 'udp', udpPort, accept: ['127.0.0.1'], ...xn } });
    return new Master(await createSctpNode(config, ({ error }) => expect.unreachable(error)));
  }

  private constructor(running: SctpNode) {
    this.running = running;
    running.gateway.on('passing', ({ bytes }) => {
      const { type } = xnap.decode(bytes);
      if (type === 'XnSetupResponse') this.setups++;
    });
    running.start();
  }

  get associations(): number {
    return this.running.gateway.linkIds.length;
  }

  async addDualUes(): Promise<string[]> {
    const ues = await Promise.all(Array.from({ length: UES }, () => this.addUe()));
    const outcomes = await Promise.all(
      ues.map((ue) => this.running.node.run(addSecondary, { ue, neighbour: ownNodeName(rig.config) })),
    );
    expect(outcomes).toMatchObject(ues.map(() => ({ result: 'added' })));
    return ues;
  }

  /** A UE is released only if both nodes still have its association. */
  async release(ues: readonly string[]): Promise<string[]> {
    const outcomes = await Promise.all(ues.map((ue) => this.running.node.run(releaseSecondary, { ue })));
    return outcomes.map(({ result }) => result);
  }

  handOver(): void {
    const from = performance.now();
    const outcome = this.addUe().then((ue) =>
      this.running.node.run(handOver, { ue, cell: ownCellName(rig.config, 1) }),
    );
    this.handovers.push(outcome.then(({ result }) => ({ result, from, until: performance.now() })));
  }

  /** How the handovers ended, and the longest time for which none that began was completed. */
  async summary(): Promise<string> {
    const all = await Promise.all(this.handovers.splice(0));
    const completed = all.filter(({ result }) => result === 'completed');
    expect(completed).not.toEqual([]);
    const gap = Math.max(
      ...completed.map(({ until }, index) => until - (completed[index - 1] ?? all[0] ?? { from: 0 }).from),
    );
    const others = all.filter((one) => !completed.includes(one)).map(({ result }) => result);
    const counts = [...new Set(others)].map(
      (result) => `${others.filter((other) => other === result).length} ${result}`,
    );
    return `${[`${completed.length} completed`, ...counts].join(', ')}; longest wait ${Math.round(gap)} ms`;
  }

  stop(): Promise<void> {
    return this.running.stop();
  }

  private async addUe(): Promise<string> {
    const ue = `ue${++this.ues}`;
    await this.running.node.run(registerUe, sampleUe(this.running.node.config, ue));
    return ue;
  }
}

/** It has dialled the first gateway, and takes an association from each. */
let several: Master;
/** The node dials it, and knows that it takes one. */
let single: Master;

beforeAll(async () => {
  const port = await freePort();
  const peers = [{ address: '127.0.0.1', port, udpPort, profile: { oneAssociation: true } }];
  single = await Master.start(3, { port });
  await rig.start(folder, {
    replicas: 1,
    gateways: 2,
    edit: (text) => text.replace('peers: []', `peers: ${JSON.stringify(peers)}`),
  });
  await rig.neighbour.close();
  const { xn } = rig.config;
  several = await Master.start(1, {
    port: await freePort(),
    peers: [{ address: '127.0.0.1', port: xn.port, udpPort: xn.udpPort }],
  });
});
afterEach(({ task }) => {
  if (task.result?.state === 'fail')
    console.log(
      rig.lines
        .map(({ text }) => text)
        .filter((text) => !text.includes('"handover'))
        .join('\n'),
    );
  rig.lines.length = 0;
});
afterAll(async () => {
  await Promise.all([several?.stop(), single?.stop()]);
  await rig.stop();
});

describe.each(['SIGKILL', 'SIGSTOP', 'SIGTERM'] as const)('%s', (signal) => {
  it.each([0, 1])(
    'of gateway %i loses no UE, and needs no Xn Setup of a neighbour with two associations',
    async (index) => {
      const { supervisor } = rig;
      const masters = [several, single];
      const count = (text: string): number => rig.lines.filter((line) => line.text.includes(text)).length;
      await until(
        'the associations are up',
        () => several.associations === 2 && single.associations === 1 && single.setups > 0,
        40_000,
      );
      const ues = await Promise.all(masters.map((master) => master.addDualUes()));
      const { setups } = several;
      rig.lines.length = 0;
      const pid = supervisor.of('sctp-gateway')[index]?.child?.pid as number;
      const load = setInterval(() => masters.forEach((master) => void master.handOver()), 50);
      const moreLoad = (handovers: number): Promise<void> => {
        const wanted = several.handovers.length + handovers;
        return until('the load has gone on', () => several.handovers.length > wanted);
      };
      try {
        await moreLoad(20);
        if (signal === 'SIGSTOP') supervisor.freeze(pid);
        else await supervisor.kill(pid, { signal, stayDown: true });
        await until('the gateway is declared dead', () => count('has stopped or was declared dead') > 0, 20_000);
        await moreLoad(100);
      } finally {
        clearInterval(load);
      }
      const outcomes = await Promise.all(masters.map((master, position) => master.release(ues[position] ?? [])));
      await until('the neighbour has given the dead association up', () => several.associations === 1);
      if (signal === 'SIGSTOP') supervisor.thaw(pid);
      else await supervisor.restart(pid);
      await until('the gateway is back', () => count('a gateway serves') > 0);
      const [first, second] = await Promise.all(masters.map((master) => master.summary()));
      console.log(`${signal} of gateway ${index}. With two associations: ${first}. With one: ${second}`);
      expect(outcomes).toEqual(ues.map((list) => list.map(() => 'released')));
      expect(several.setups).toBe(setups);
    },
  );
});
