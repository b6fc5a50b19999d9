/**
 * Tries a running node from outside, as a neighbour and as a host. It leaves no UE behind.
 *
 *   visitor                      node
 *      ── XN SETUP ──────────────▶
 *      ── handover ──────────────▶     with --prepare-only, HANDOVER CANCEL follows the acknowledge
 *      ◀───────────── handover ──      started through the host API
 */
import { randomInt, randomUUID } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { setTimeout as pause } from 'node:timers/promises';
import { type ServiceError, status } from '@grpc/grpc-js';
import { bitString } from '@xnplane/aper';
import { apiTarget, loadConfig, readEnvironment } from '@xnplane/config';
import { neighbourUp } from '@xnplane/global';
import { Version2Port } from '@xnplane/host';
import { cancelHandover, handOver, handoverEnded, prepareHandover } from '@xnplane/mobility';
import { createSctpNode } from '@xnplane/node';
import { type NeighbourCell, nameOfServedCell, neighbourCells, releaseUe } from '@xnplane/ran';
import { Actor, ScenarioError } from '@xnplane/scenarios';
import { openStack } from '@xnplane/sctp';
import type { Config } from '@xnplane/settings';
import { sampleConfig, sampleSession, sampleUe, type UeRegistration } from '@xnplane/simulated-gnb';
import { sourceFor } from '../route.ts';

const ID_BITS = 22;
const PATIENCE_MS = 5000;
const RETRY_MS = 100;

export async function testHandover(name: string, options: { config: string; prepareOnly?: boolean }): Promise<void> {
  const config = loadConfig(options.config);
  const { address } = await lookup(name).catch((error) => {
    throw new ScenarioError(`cannot resolve ${name}: ${error.code}`);
  });
  const api = apiTarget(process.env);
  const client = new Version2Port(api, config, console.error, readEnvironment(process.env).api);
  const node = new Actor(client);
  try {
    const id = await patiently(api, () => unusedId(client, node));
    const running = await createSctpNode(await visitorOf(config, id, address), () => {});
    try {
      const visitor = new Actor(running.node);
      running.start();
      const { neighbour } = await visitor.hear(neighbourUp).catch(() => {
        throw new ScenarioError(
          `Xn Setup with ${address} did not complete. Does xn.accept admit ${visitor.config.xn.listen}?`,
        );
      });
      if (neighbour !== node.name) throw new ScenarioError(`${address} is ${neighbour}, and not ${node.name}`);
      console.log(`Xn is set up with ${neighbour}, as ${visitor.name}`);
      const cells = (await running.node.list(neighbourCells.name, 100)).values as NeighbourCell[];
      const cell = cells.find(({ dormant }) => !dormant);
      if (cell === undefined) throw new ScenarioError(`${neighbour} serves no cell`);
      // Not earlier: on a busy machine the visitor's start holds this process up for longer than a stream's keepalive allows.
      await patiently(api, () => client.attach([handoverEnded.name]));
      const ue = await visitor.addUe('visitor', welcomeUe(visitor, cell));
      await (options.prepareOnly ? prepareAndCancel : thereAndBack)(visitor, node, {
        ue,
        cell: nameOfServedCell(cell),
      });
    } finally {
      await running.stop();
    }
  } finally {
    client.close();
  }
}

/** Waits a little for an API that is just starting. */
async function patiently<Result>(api: string, call: () => Promise<Result>): Promise<Result> {
  for (const deadline = performance.now() + PATIENCE_MS; ; await pause(RETRY_MS)) {
    try {
      return await call();
    } catch (error) {
      const { code, details } = error as ServiceError;
      if (code !== status.UNAVAILABLE || performance.now() > deadline)
        throw new ScenarioError(`cannot use the host API at ${api}: ${details}`);
    }
  }
}

/** Xn Setup under a real neighbour's id would replace that neighbour's cells. */
async function unusedId(client: Version2Port, node: Actor): Promise<number> {
  const taken = new Set([node.name]);
  let pageToken = '';
  do {
    const page = await client.lookUp('listNeighbours', { pageSize: 1000, pageToken });
    for (const { name } of page.neighbours) taken.add(name);
    pageToken = page.nextPageToken;
  } while (pageToken);
  let id = 2 ** ID_BITS - 1;
  while (taken.has(`gnb:${node.config.node.plmn}:${id}:${ID_BITS}`)) id--;
  return id;
}

/** A gNB with the node's PLMN, slices and algorithms, so that neither has a reason to refuse. */
async function visitorOf({ node, trackingAreas, security, xn }: Config, id: number, address: string): Promise<Config> {
  const { transport, udpPort } = await openStack(xn.transport, 0);
  return sampleConfig(id, {
    node: { ...node, type: 'gnb', id, idBits: ID_BITS },
    trackingAreas,
    cells: sampleConfig(id).cells.map((cell) => ({ ...cell, tac: trackingAreas[0]?.tac ?? 0 })),
    security,
    timersMs: { relocPrep: PATIENCE_MS },
    xn: {
      transport,
      listen: [await sourceFor(address)],
      port: randomInt(20_000, 30_000),
      udpPort: udpPort || undefined,
      peers: [{ address, port: xn.port, udpPort: xn.udpPort }],
    },
  });
}

/** A UE with every algorithm, and a session in a slice of the cell. */
function welcomeUe({ config }: Actor, cell: NeighbourCell): Partial<UeRegistration> {
  const { tac } = cell.nr ? cell.nr.servedCellInfoNR : cell.eutra.servedCellInfoEUTRA;
  const { sst = 1, sd } = config.trackingAreas.find((area) => area.tac === tac)?.slices[0] ?? {};
  const all = bitString(0x7000, 16);
  const capabilities = {
    nrEncyptionAlgorithms: all,
    nrIntegrityProtectionAlgorithms: all,
    eUtraEncyptionAlgorithms: all,
    eUtraIntegrityProtectionAlgorithms: all,
  };
  return {
    security: { ...sampleUe(config, randomUUID()).security, capabilities },
    sessions: [sampleSession(1, { sNSSAI: { sst, sd: sd === undefined ? undefined : Number.parseInt(sd, 16) } })],
  };
}

interface Move {
  readonly ue: string;
  readonly cell: string;
}

function endAt(node: Actor, { name }: Actor): Promise<{ ue: string }> {
  return node.hear(handoverEnded, ({ role, neighbour }) => role === 'target' && neighbour === name);
}

async function prepareAndCancel(visitor: Actor, node: Actor, move: Move): Promise<void> {
  await visitor.expect('prepared', visitor.run(prepareHandover, move));
  await visitor.expect('done', visitor.run(cancelHandover, { ue: move.ue }));
  await endAt(node, visitor);
  console.log(`Prepared a handover to ${move.cell}, and cancelled it`);
}

async function thereAndBack(visitor: Actor, node: Actor, move: Move): Promise<void> {
  await visitor.expect('completed', visitor.run(handOver, move));
  console.log(`Handed a UE over to ${move.cell}`);
  const { ue } = await endAt(node, visitor);
  try {
    await node.expect('completed', node.run(handOver, { ue, cell: visitor.cell() }));
  } catch (error) {
    await node.run(releaseUe, { ue });
    throw error;
  }
  console.log('The node handed it back');
}
