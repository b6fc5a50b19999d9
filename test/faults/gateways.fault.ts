import { type Association, Endpoint, openStack } from '@xnplane/sctp';
import { xnap } from '@xnplane/xnap';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { freePort, until } from '../../tools/cluster/processes.ts';
import type { Replica } from '../../tools/cluster/supervisor.ts';
import { scratchFolder } from '../cli.ts';
import { type Attempt, Neighbour } from '../cluster/neighbour.ts';
import { Rig } from '../cluster/rig.ts';

const folder = scratchFolder();
const rig = new Rig();
const stack = await openStack('udp', 0);

/** A peer that only listens. It notes each association on which the node asks for Xn Setup. */
class Listener {
  readonly setups: { readonly association: Association; readonly at: number }[] = [];
  readonly port: number;
  readonly endpoint: Endpoint;

  constructor(port: number) {
    this.port = port;
    this.endpoint = new Endpoint(stack, {
      addresses: ['127.0.0.1'],
      port,
      streams: 2,
      accept: ['127.0.0.1'],
      peers: [],
    });
    this.endpoint.on('association', (association) =>
      association.once('message', (bytes) => {
        if (xnap.decode(bytes).type === 'XnSetupRequest') this.setups.push({ association, at: performance.now() });
      }),
    );
  }

  /** The gateway that has dialled last. */
  get gateway(): number {
    return this.setups.at(-1)?.association.peer.port === rig.config.xn.port ? 0 : 1;
  }
}

let listeners: Listener[];
/** It has dialled the second gateway. The rig's neighbour has dialled the first. */
let second: Neighbour;

const gateway = (index: number): Replica => rig.supervisor.of('sctp-gateway')[index] as Replica;
const pidOf = ({ child }: Replica): number => child?.pid as number;
const logged = (text: string): number => rig.lines.filter((line) => line.text.includes(text)).length;
const probe = async ({ healthPort }: Replica, path: string): Promise<boolean> =>
  (await fetch(`http://127.0.0.1:${healthPort}/${path}`)).ok;
const report = (text: string): void => console.log(`${expect.getState().currentTestName}: ${text}`);

function expectAllCompleted(attempts: readonly Attempt[]): number {
  expect(new Set(attempts.map(({ answers }) => answers.join()))).toEqual(
    new Set(['HandoverRequestAcknowledge,UEContextRelease']),
  );
  const longest = Math.round(Math.max(...attempts.map(({ longestWaitMs }) => longestWaitMs)));
  report(`${attempts.length} handovers, longest wait ${longest} ms`);
  return longest;
}

/** Gives the time from a fault of a gateway until the other has asked each of its peers for Xn Setup. */
async function takeover(index: number, fault: () => unknown): Promise<number> {
  const orphans = listeners.filter((listener) => listener.gateway === index);
  expect(orphans).not.toEqual([]);
  const from = performance.now();
  await fault();
  await until('the other gateway has dialled', () => orphans.every((listener) => listener.gateway !== index), 20_000);
  const ms = Math.round(Math.max(...orphans.map(({ setups }) => setups.at(-1)?.at ?? 0)) - from);
  report(`the other gateway has dialled after ${ms} ms`);
  return ms;
}

/** The peers are all with the other gateway then, so a load through `neighbour` shows that it is not held up. */
const via = (index: number): Neighbour => (index === 0 ? rig.neighbour : second);
const setupCounts = (): number[] => listeners.map(({ setups }) => setups.length);

async function redial(index: number): Promise<void> {
  await via(index).close();
  const { xn } = rig.config;
  const neighbour = await Neighbour.dial({ ...rig.config, xn: { ...xn, udpPort: xn.udpPort + index } });
  if (index === 0) rig.neighbour = neighbour;
  else second = neighbour;
}

beforeAll(async () => {
  listeners = await Promise.all([0, 1, 2, 3].map(async () => new Listener(await freePort())));
  const peers = listeners.map(({ port }) => ({ address: '127.0.0.1', port, udpPort: stack.udpPort }));
  await rig.start(folder, {
    replicas: 1,
    gateways: 2,
    standby: true,
    codecs: 2,
    edit: (text) =>
      text
        .replace('peers: []', `peers: ${JSON.stringify(peers)}`)
        .replace('relocOverall: 10000', 'relocOverall: 120000'),
  });
  const { xn } = rig.config;
  second = await Neighbour.dial({ ...rig.config, xn: { ...xn, udpPort: xn.udpPort + 1 } });
});
afterEach(({ task }) => {
  if (task.result?.state === 'fail') console.log(rig.lines.map(({ pid, text }) => `${pid} ${text}`).join('\n'));
  rig.lines.length = 0;
});
afterAll(async () => {
  await Promise.all([second?.close(), ...listeners.map(({ endpoint }) => endpoint.close())]);
  await rig.stop();
});

describe('two gateways', () => {
  it('dial each peer once between them, and the api lists them all', async () => {
    await until('each peer is dialled', () => setupCounts().every((count) => count > 0));
    expect(setupCounts()).toEqual([1, 1, 1, 1]);
    const { peers } = await rig.host.call<{ peers: { state: string }[] }>((done) => rig.host.grpc.listPeers({}, done));
    expect(peers.map(({ state }) => /^(setting-up|setup-unanswered)$/.test(state))).toEqual([true, true, true, true]);
  });

  it('a standby is ready but not active, and takes the address over from a gateway that is killed', async () => {
    const [active, standby] = (await probe(gateway(0), 'activez'))
      ? [gateway(0), gateway(2)]
      : [gateway(2), gateway(0)];
    expect([await probe(standby, 'readyz'), await probe(standby, 'activez')]).toEqual([true, false]);
    for (const [from, to] of [
      [active, standby],
      [standby, active],
    ] as const) {
      const killedAt = performance.now();
      await rig.supervisor.kill(pidOf(from));
      await until('the standby serves', () => probe(to, 'activez'), 20_000);
      report(`the standby serves after ${Math.round(performance.now() - killedAt)} ms`);
      await rig.supervisor.ready();
      expect(await probe(from, 'activez')).toBe(false);
      await redial(0);
      expectAllCompleted(await rig.neighbour.under(async () => {}));
    }
  });

  it('a frozen gateway that wakes frees its UDP port for the standby', async () => {
    const [active, standby] = (await probe(gateway(0), 'activez'))
      ? [gateway(0), gateway(2)]
      : [gateway(2), gateway(0)];
    const pid = pidOf(active);
    rig.supervisor.freeze(pid);
    await until('the standby has tried', () => logged('cannot listen yet') > 0, 20_000);
    rig.supervisor.thaw(pid);
    await until('the standby serves', () => probe(standby, 'activez'), 20_000);
    await until('the other has started again', () => pidOf(active) !== pid);
    await rig.supervisor.kill(pidOf(gateway(2)), { signal: 'SIGTERM', stayDown: true });
    await rig.supervisor.ready();
    await until('the first gateway serves', () => probe(gateway(0), 'activez'));
    await redial(0);
  });

  it.each(['SIGKILL', 'SIGTERM'] as const)(
    'on %s of one the other dials within 2 s, and keeps the peers',
    async (signal) => {
      const index = listeners[0]?.gateway as number;
      const pid = pidOf(gateway(index));
      let ms = 0;
      const attempts = await via(1 - index).under(async () => {
        ms = await takeover(index, () => void rig.supervisor.kill(pid, { signal, stayDown: true }));
      });
      const counts = setupCounts();
      await rig.supervisor.restart(pid);
      await rig.supervisor.ready();
      await redial(index);
      expect(setupCounts()).toEqual(counts);
      expect(expectAllCompleted(attempts)).toBeLessThan(1000);
      expect(ms).toBeLessThan(2000);
    },
  );

  it('a frozen gateway holds nothing up, and aborts its associations when it wakes', async () => {
    const index = listeners[0]?.gateway as number;
    const pid = pidOf(gateway(index));
    const old = [via(index).association, ...listeners.map(({ setups }) => setups.at(-1)?.association)];
    const { setups } = via(index);
    let ms = 0;
    const attempts = await via(1 - index)
      .under(async () => {
        ms = await takeover(index, () => rig.supervisor.freeze(pid));
      })
      .finally(() => rig.supervisor.thaw(pid));
    await until('its associations are aborted', () => old.every((association) => association?.closed), 10_000);
    await until('its neighbour has set Xn up again', () => via(index).setups > setups, 20_000);
    expect(pidOf(gateway(index))).toBe(pid);
    expectAllCompleted(await via(index).under(async () => {}));
    expect(expectAllCompleted(attempts)).toBeLessThan(1000);
    expect(ms).toBeLessThan(2000);
  });

  it.each(['killed', 'frozen'])('no request waits a second when a codec is %s', async (fault) => {
    const waits: number[] = [];
    for (const codec of rig.supervisor.of('codec')) {
      const pid = pidOf(codec);
      const attempts = await rig.neighbour.under(async () => {
        if (fault === 'killed') await rig.supervisor.kill(pid, { stayDown: true });
        else rig.supervisor.freeze(pid);
      });
      if (fault === 'killed') await rig.supervisor.restart(pid);
      else rig.supervisor.thaw(pid);
      await rig.supervisor.ready();
      waits.push(expectAllCompleted(attempts));
    }
    expect(Math.max(...waits)).toBeLessThan(1000);
  });

  it('an outage of the coordinator, Redis or Kafka ends no association', async () => {
    const before = [setupCounts(), rig.neighbour.setups, second.setups];
    await rig.kill('global');
    for (const part of [rig.parts.redis, rig.parts.kafka]) {
      await part.stop();
      await part.start();
      await rig.supervisor.ready();
    }
    expectAllCompleted(await second.under(async () => {}));
    expect([setupCounts(), rig.neighbour.setups, second.setups]).toEqual(before);
    expect(logged('association down')).toBe(0);
  });
});
