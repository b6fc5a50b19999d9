import assert from 'node:assert/strict';
import type { ConfigInput } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { Cable, type CableEnds } from './cable.ts';
import { FakeClock } from './fake-clock.ts';
import { LabNode, type LabNodeOptions } from './lab-node.ts';
import type { PortEnds } from './link.ts';
import { Peer } from './peer.ts';

/** Real nodes and scripted neighbours on a fake clock, with no sockets. */
export class Lab {
  readonly clock: FakeClock = new FakeClock();
  /** The errors of handlers that threw. Any that a test leaves here fails it. */
  readonly faults: string[] = [];
  private readonly nodes: LabNode[] = [];
  private links = 0;

  /** A lost interface ends at once, unless `changes` gives `ueRetentionMs`. */
  async node(id: number, changes: Partial<ConfigInput> = {}, options: LabNodeOptions = {}): Promise<LabNode> {
    const node = new LabNode(this, sampleConfig(id, { ueRetentionMs: 0, ...changes }));
    await node.start(options);
    this.nodes.push(node);
    return node;
  }

  /** A neighbour whose association is up, before any Xn Setup. */
  peer(node: LabNode, id = 9, dialler: 'peer' | 'node' = 'peer', ends?: PortEnds): Peer {
    return new Peer(this, node, `link-${++this.links}`, id, dialler === 'node', ends);
  }

  /** Joins two nodes, whatever they then say. */
  async plug(dialler: LabNode, listener: LabNode, ends?: CableEnds): Promise<Cable> {
    const cable = new Cable(this.clock, `link-${++this.links}`, dialler, listener, ends);
    await this.settle();
    return cable;
  }

  /** Joins two nodes, and lets them set up Xn. */
  async connect(dialler: LabNode, listener: LabNode): Promise<Cable> {
    const cable = await this.plug(dialler, listener);
    assert.deepEqual(cable.ladder(), ['XnSetupRequest', 'XnSetupResponse']);
    return cable;
  }

  /** Waits until no node has anything left to do. */
  async settle(): Promise<void> {
    do await Promise.all(this.nodes.map((node) => node.local.idle()));
    while (this.nodes.some((node) => node.local.busy));
    if (this.faults.length > 0) throw new Error(`a handler threw: ${this.faults.splice(0).join('\n')}`);
  }

  /** Moves the clock on, and fires each timer at its time. */
  async advance(ms: number): Promise<void> {
    const until = this.clock.now() + ms;
    do await this.settle();
    while (this.clock.tick(until));
  }
}

/** The usual start: node 1, with Xn up to a scripted gNB 9. */
export async function withXnUp(
  changes: Partial<ConfigInput> = {},
  options: LabNodeOptions = {},
): Promise<{ lab: Lab; node: LabNode; peer: Peer }> {
  const lab = new Lab();
  const node = await lab.node(1, changes, options);
  return { lab, node, peer: await lab.peer(node).setUp() };
}
