import { addSecondary, releaseSecondary } from '@xnplane/dual-connectivity';
import { handOver, handoverEnded } from '@xnplane/mobility';
import { createSctpNode, type SctpNode } from '@xnplane/node';
import { ownCellName, ownNodeName, registerUe, releaseUe, type UeId } from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
import { sampleUe } from '@xnplane/simulated-gnb';
import { type Pdu, xnap } from '@xnplane/xnap';
import { Ledger } from './ledger.ts';
import type { Neighbour } from './neighbour.ts';

/** A whole xnplane node in this process. It takes a TNL association with each gateway, and the UEs that it is handed. */
export class XnplaneNeighbour implements Neighbour {
  readonly name = 'xnplane';
  readonly ledger = new Ledger();
  private readonly deadLetters: string[] = [];
  private readonly target: Config;
  private own!: SctpNode;
  private held: UeId[] = [];
  private lastUe = 0;

  static async start(config: Config, target: Config): Promise<XnplaneNeighbour> {
    const neighbour = new XnplaneNeighbour(target);
    const { ledger } = neighbour;
    neighbour.own = await createSctpNode(config, ({ error }) => neighbour.deadLetters.push(`dead letter: ${error}`));
    const { node, gateway } = neighbour.own;
    gateway.on('passing', ({ sent, bytes }) =>
      ledger[sent ? 'sent' : 'received'](xnap.decode(bytes) as Pdu, performance.now()),
    );
    gateway.on('event', ({ kind }) => kind === 'link-down' && ledger.associationLost());
    node.listen(({ name, payload }) => {
      const { role, ue } = payload as { role?: string; ue: UeId };
      if (name === handoverEnded.name && role === 'target') void node.run(releaseUe, { ue });
    });
    neighbour.own.start();
    return neighbour;
  }

  private constructor(target: Config) {
    this.target = target;
  }

  offer(): void {
    void (this.lastUe % 4 === 0 ? this.add().then((ue) => ue && this.release(ue)) : this.handOver());
  }

  async hold(count: number): Promise<number> {
    const added = await Promise.all(Array.from({ length: count }, () => this.add()));
    this.held = added.filter((ue) => ue !== undefined);
    return this.held.length;
  }

  async releaseHeld(): Promise<number> {
    const from = this.ledger.entries.length;
    const releases = await Promise.all(this.held.splice(0).map((ue) => this.release(ue)));
    // A master lets its side go whatever the secondary says, so the answers are looked at too.
    const unknown = this.ledger.entries
      .slice(from)
      .filter(({ request, answer }) => request === 'SNodeReleaseRequest' && answer?.type === 'ErrorIndication');
    return Math.max(0, releases.filter(Boolean).length - unknown.length);
  }

  async leftovers(): Promise<string[]> {
    const { ues, associations, tunnels } = await this.own.node.totals();
    const counts = Object.entries({ ues, associations, tunnels }).filter(([, count]) => count);
    return [...counts.map(([name, count]) => `${count} ${name}`), ...this.deadLetters];
  }

  close(): Promise<void> {
    return this.own.stop();
  }

  private async register(): Promise<UeId> {
    const { node } = this.own;
    const ue = `ue${++this.lastUe}`;
    await node.run(registerUe, sampleUe(node.config, ue));
    return ue;
  }

  private async handOver(): Promise<void> {
    const ue = await this.register();
    await this.own.node.run(handOver, { ue, cell: ownCellName(this.target, 1) });
    await this.own.node.run(releaseUe, { ue });
  }

  private async add(): Promise<UeId | undefined> {
    const ue = await this.register();
    const { result } = await this.own.node.run(addSecondary, { ue, neighbour: ownNodeName(this.target) });
    if (result === 'added') return ue;
    await this.own.node.run(releaseUe, { ue });
    return undefined;
  }

  private async release(ue: UeId): Promise<boolean> {
    const { result } = await this.own.node.run(releaseSecondary, { ue });
    await this.own.node.run(releaseUe, { ue });
    return result === 'released';
  }
}
