import { randomInt } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import type { Passing } from '@xnplane/gateway';
import { neighbourUp } from '@xnplane/global';
import type { HostPort } from '@xnplane/host';
import { amfUp } from '@xnplane/ng';
import { createSctpNode } from '@xnplane/node';
import { bestTransport, type OpenStack, openStack } from '@xnplane/sctp';
import type { Config } from '@xnplane/settings';
import { SimulatedAmf } from '@xnplane/simulated-amf';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { Actor, PATIENCE_MS, ScenarioError } from './actor.ts';
import { serveAmf } from './ng/amf-server.ts';
import { AMF, partiesOf, type Scenario } from './scenario.ts';

/** A node that is ready to listen and dial. */
export interface Launched {
  readonly port: HostPort;
  start(): void | Promise<void>;
  stop(): Promise<void>;
}

export interface StageEvents {
  /** A PDU on its way between two roles. */
  sent(from: string, to: string, pdu: Passing): void;
}

export interface LaunchHooks {
  sent(pdu: Passing): void;
  fault(error: string): void;
}

/** One way to run a node. Every scenario must pass on each. */
export type Launcher = (config: Config, hooks: LaunchHooks) => Promise<Launched>;

export const inThisProcess: Launcher = async (config, hooks) => {
  const { node, gateway, start, stop } = await createSctpNode(config, ({ error }) => hooks.fault(error));
  gateway.on('passing', (pdu) => pdu.sent && hooks.sent(pdu));
  return { port: node, start, stop };
};

/** The kernel's SCTP where there is one. Else usrsctp over UDP, which needs no privilege. */
export function loopbackStack(): Promise<OpenStack> {
  return openStack(bestTransport() === 'kernel' ? 'kernel' : 'udp', 0);
}

/** With the kernel's stack, ports are shared with every other process. */
let lastPort = randomInt(20_000, 30_000);

/** Runs a scenario's nodes on loopback, over real SCTP. */
export async function perform(
  scenario: Scenario,
  events: StageEvents,
  launch: Launcher = inThisProcess,
): Promise<void> {
  const stack = await loopbackStack();
  const roles = Object.keys(scenario.nodes);
  const ports = new Map(partiesOf(scenario).map((role) => [role, ++lastPort]));
  const ngPorts = new Map(scenario.withAmf && roles.map((role) => [role, ++lastPort]));
  const roleAt = (port: number): string =>
    [...ports, ...ngPorts].find(([, its]) => its === port)?.[0] ?? `port ${port}`;
  const udpPort = stack.udpPort || undefined;
  const faults: string[] = [];
  const running: Launched[] = [];
  const hooksOf = (role: string): LaunchHooks => ({
    sent: (pdu) => events.sent(role, roleAt(pdu.peer.port), pdu),
    fault: (error) => faults.push(error),
  });
  const amfPort = ports.get(AMF);
  const server = amfPort === undefined ? undefined : serveAmf(stack, amfPort, hooksOf(AMF));
  try {
    const cast: Record<string, Actor> = {};
    for (const [index, role] of roles.entries()) {
      const changes = scenario.nodes[role];
      const peers = scenario.links.flatMap(([from, to]) =>
        from === role ? [{ address: '127.0.0.1', port: ports.get(to), udpPort }] : [],
      );
      const xn = {
        ...changes?.xn,
        transport: stack.transport,
        port: ports.get(role),
        udpPort,
        accept: ['127.0.0.1'],
        peers,
      };
      const amfs = [{ address: '127.0.0.1', port: amfPort, udpPort }];
      const ng = server && { amfs, port: ngPorts.get(role) };
      const launched = await launch(sampleConfig(index + 1, { ...changes, xn, ng }), hooksOf(role));
      running.push(launched);
      cast[role] = new Actor(launched.port);
    }
    // Later roles are the ones dialled, as a rule, so they listen first.
    for (const launched of running.toReversed()) await launched.start();
    if (!scenario.playsSetup) await allSetUp(scenario, cast);
    if (server) for (const actor of Object.values(cast)) await actor.hear(amfUp);
    await scenario.play(cast, server?.amf ?? new SimulatedAmf());
    for (const actor of Object.values(cast)) await nothingLeft(actor);
  } catch (error) {
    if (faults.length === 0) throw error;
  } finally {
    await Promise.all(running.map((launched) => launched.stop()));
    await server?.stop();
  }
  if (faults.length > 0) throw new ScenarioError(`a handler threw: ${faults[0]}`);
}

async function allSetUp({ links }: Scenario, cast: Readonly<Record<string, Actor>>): Promise<void> {
  for (const [one, other] of links.flatMap((pair) => [pair, pair.toReversed()])) {
    await cast[one as string]?.hear(neighbourUp, ({ neighbour }) => neighbour === cast[other as string]?.name);
  }
}

/** The scenario's last message may still be on its way, so this looks until it has had its effect. */
async function nothingLeft(actor: Actor): Promise<void> {
  for (const deadline = performance.now() + PATIENCE_MS; ; await pause(2)) {
    const { associations = 0, tunnels = 0 } = await actor.port.totals();
    if (associations + tunnels === 0) return;
    if (performance.now() > deadline)
      throw new ScenarioError(`${actor.name} is left with ${associations} UE associations and ${tunnels} tunnels`);
  }
}
