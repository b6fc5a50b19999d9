import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { readEnvironment } from '@xnplane/config';
import { serveConsole } from '@xnplane/console';
import { addSecondary, releaseSecondary } from '@xnplane/dual-connectivity';
import { FAMILIES } from '@xnplane/engine';
import { activateCells, deactivateCells } from '@xnplane/global';
import { tryPort } from '@xnplane/grpc';
import { HostApi } from '@xnplane/host';
import { MemoryJournal } from '@xnplane/memory';
import { handOver } from '@xnplane/mobility';
import { createSctpNode, type LocalNode, type SctpNode } from '@xnplane/node';
import { localBackend } from '@xnplane/node/api';
import { INCOMING_PREFIX, ownCellName, ownNodeName, registerUe, type UeContext, ues } from '@xnplane/ran';
import { loopbackStack } from '@xnplane/scenarios';
import { type ConfigInput, DEFAULT_PORTS, formatAddress } from '@xnplane/settings';
import { asNgEnb, sampleConfig, sampleSession, sampleUe } from '@xnplane/simulated-gnb';
import { createLogger, Telemetry } from '@xnplane/telemetry';
import { EngineObserver } from '@xnplane/telemetry/engine';

const UES = 24;
/** The demo leaves alone a UE that its user has added. */
const DEMO_PREFIX = 'demo-';
const BEAT_MS = 350;

function withCells(id: number, count: number): Partial<ConfigInput> {
  const carrier = { tac: 1, band: 78, arfcn: 632628, duplex: 'tdd', scsKhz: 30, prbs: 106 } as const;
  return { cells: Array.from({ length: count }, (_, n) => ({ ...carrier, id: n + 1, pci: id * 10 + n + 1 })) };
}

/** The first is the node on show, and dials the others. The fourth lacks a slice, and so refuses some UEs. */
const NODES: readonly Partial<ConfigInput>[] = [
  withCells(1, 3),
  withCells(2, 3),
  withCells(3, 7),
  { ...withCells(4, 3), trackingAreas: [{ tac: 1, slices: [{ sst: 1 }] }] },
  asNgEnb(5),
];

/** Five nodes on loopback that keep each other busy, with the console and the host API of the first, until a signal. */
export async function liveDemo(): Promise<void> {
  const environment = readEnvironment(process.env);
  const stop = new AbortController();
  process.once('SIGINT', () => stop.abort()).once('SIGTERM', () => stop.abort());
  const journal = new MemoryJournal();
  const nodes = await createNodes(journal);
  const [hub, ...others] = nodes as [SctpNode, ...SctpNode[]];
  const backend = localBackend(hub, journal);
  const api = new HostApi(backend, environment.api);
  const web = await serveConsole(backend, environment);
  try {
    const address = formatAddress(await api.listen((await tryPort(DEFAULT_PORTS.api)) ?? 0));
    for (const node of nodes.toReversed()) node.start();
    for (let n = 1; n <= UES; n++) {
      const sessions = [sampleSession(1, n % 4 === 0 ? { sNSSAI: { sst: 2, sd: 1 } } : {})];
      await hub.node.run(registerUe, sampleUe(hub.node.config, `${DEMO_PREFIX}${n}`, { sessions }));
    }
    console.log(`Five nodes run on loopback, over SCTP. Ctrl-C stops them.\n`);
    console.log(`Console:       ${web.url ?? 'off'}\nCommand line:  xnplane ctl --api ${address} watch`);
    if (web.url) openBrowser(web.url);
    while (await pause(BEAT_MS, true, { signal: stop.signal }).catch(() => false))
      await beat(hub.node, anyOf(others).node);
  } finally {
    await Promise.all([web.close(), ...nodes.map((node) => node.stop())]);
    await api.close();
  }
}

async function createNodes(journal: MemoryJournal): Promise<SctpNode[]> {
  const { transport, udpPort } = await loopbackStack();
  const firstPort = randomInt(20_000, 30_000);
  const places = NODES.map((_, n) => ({ port: firstPort + n, udpPort: udpPort || undefined }));
  return Promise.all(
    NODES.map((changes, n) => {
      const peers = n === 0 ? places.slice(1).map((place) => ({ address: '127.0.0.1', ...place })) : [];
      return createSctpNode(
        sampleConfig(n + 1, { ...changes, xn: { transport, ...places[n], accept: ['127.0.0.1'], peers } }),
        ({ error }) => console.error(error),
        n === 0 ? (event) => journal.append(event) : undefined,
        n === 0 ? new EngineObserver(new Telemetry(createLogger('demo', 'silent')), FAMILIES, 'memory') : undefined,
      );
    }),
  );
}

function anyOf<Item>(items: readonly Item[]): Item {
  return items[randomInt(items.length)] as Item;
}

/** One thing happens between the hub and a neighbour. A refusal is as good to look at as a success. */
async function beat(hub: LocalNode, other: LocalNode): Promise<unknown> {
  const cellOf = ({ config }: LocalNode): string => ownCellName(config, anyOf(config.cells).id);
  const chance = randomInt(100);
  if (chance < 12) {
    const cells = [ownCellName(other.config, other.config.cells.length)];
    const { result } = await other.run(activateCells, { cells });
    return result === 'unchanged' && other.run(deactivateCells, { cells });
  }
  // The fuller the hub, the likelier it is to give a UE away.
  const { ues: atHub = 0 } = await hub.totals();
  const [from, to] = randomInt(UES) < atHub ? [hub, other] : [other, hub];
  const contexts = (await from.list(ues.name, 100)).values as UeContext[];
  const served = contexts.filter(
    ({ id, state }) => state === 'connected' && [DEMO_PREFIX, INCOMING_PREFIX].some((prefix) => id.startsWith(prefix)),
  );
  if (served.length === 0) return undefined;
  const { id: ue, secondaries = [] } = anyOf(served);
  if (secondaries.length > 0) return from.run(releaseSecondary, { ue });
  if (chance >= 80) return from.run(addSecondary, { ue, neighbour: ownNodeName(to.config) });
  return from.run(handOver, { ue, cell: cellOf(to) });
}

/** Only for a person at a desktop. Anyone else has the address. */
function openBrowser(url: string): void {
  const { DISPLAY, WAYLAND_DISPLAY } = process.env;
  const opener = process.platform === 'darwin' ? 'open' : DISPLAY || WAYLAND_DISPLAY ? 'xdg-open' : undefined;
  if (opener === undefined || !process.stdout.isTTY) return;
  spawn(opener, [url], { stdio: 'ignore', detached: true })
    .on('error', () => console.log('Open that address in a browser.'))
    .unref();
}
