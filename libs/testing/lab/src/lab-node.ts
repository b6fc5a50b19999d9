import assert from 'node:assert/strict';
import type { Definition, HostEvent, Indication, Question, TnlAssociationId } from '@xnplane/engine';
import type { HostPort } from '@xnplane/host';
import { createApplication, LocalNode, procedures } from '@xnplane/node';
import {
  type CellName,
  type DialRequest,
  type LiveGateway,
  type NodeName,
  ownCellName,
  ownNodeName,
  readDialRequests,
  registerUe,
  type UeContext,
  type UeId,
  ues,
} from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
import { type Reaction, sampleUe, simulatedHost, type UeRegistration } from '@xnplane/simulated-gnb';
import { DistantStore } from './distant-store.ts';
import { gatewaysSet } from './gateways.ts';
import type { LinkEnd } from './link.ts';
import type { Surroundings } from './surroundings.ts';

export interface LabNodeOptions {
  /** Questions that the test answers, and indications that the simulated host must not react to. */
  readonly scripted?: readonly { readonly name: string }[];
  readonly extra?: readonly (Definition | Reaction)[];
}

export interface OpenQuestion<Payload, Given> {
  readonly payload: Payload;
  answer(answer: Given): Promise<void>;
}

/** Counters and numbering stay as long as the node does, and a caller's address as long as its TNL association. */
const BOOKKEEPING = /^(serial|seen|once|gateway|caller-address|association-ends|gateways|dial-request-revision)\//;

/** A real node on the lab's clock and wires. */
export class LabNode {
  readonly config: Config;
  readonly name: NodeName;
  readonly store: DistantStore = new DistantStore();
  readonly links = new Map<TnlAssociationId, LinkEnd>();
  local!: LocalNode;
  private readonly lab: Surroundings;
  private events: HostEvent[] = [];
  private ueCount = 0;

  constructor(lab: Surroundings, config: Config) {
    this.lab = lab;
    this.config = config;
    this.name = ownNodeName(config);
  }

  async start({ scripted = [], extra = [] }: LabNodeOptions): Promise<void> {
    const host =
      this.config.host === 'simulated'
        ? simulatedHost.filter(({ name }) => !scripted.some((one) => one.name === name))
        : [];
    this.local = await LocalNode.start({
      config: this.config,
      application: createApplication([...procedures, ...host, ...extra, gatewaysSet]),
      store: this.store,
      clock: this.lab.clock,
      wire: {
        send: (link, bytes, streamKey) => this.links.get(link)?.send(bytes, streamKey),
        disconnect: (link) => this.links.get(link)?.cut(),
      },
      onDeadLetter: ({ error }) => this.lab.faults.push(error),
    });
    this.local.listen((event) => this.events.push(event));
  }

  /** The name of the cell with this id in the configuration. */
  cell(id = 1): CellName {
    return ownCellName(this.config, id);
  }

  /** Starts a command. Await the result only once the test has played the neighbour's part. */
  readonly run: HostPort['run'] = (command, input) => this.local.run(command, input);

  async addUe(changes: Partial<UeRegistration> = {}): Promise<UeId> {
    const ue = sampleUe(this.config, changes.ue ?? `ue${++this.ueCount}`, changes);
    assert.deepEqual(await this.run(registerUe, ue), { result: 'done' });
    return ue.ue;
  }

  async ues(): Promise<readonly UeContext[]> {
    await this.lab.settle();
    return (await this.store.list(ues.name, 1_000_000)).values as UeContext[];
  }

  async setGateways(...live: readonly LiveGateway[]): Promise<void> {
    this.local.submit({ partition: 'global.0', task: { kind: 'note', name: gatewaysSet.name, payload: live } });
    await this.lab.settle();
  }

  /** What the node asks its gateways to dial. */
  async dialRequests(): Promise<DialRequest[]> {
    await this.lab.settle();
    return readDialRequests(this.store);
  }

  async totals(): Promise<Record<string, number>> {
    await this.lab.settle();
    return this.store.totals();
  }

  /** The indications of one kind since the last call. */
  async heard<Payload>({ name }: Indication<Payload>): Promise<Payload[]> {
    await this.lab.settle();
    const told = this.events.filter((event) => event.kind === 'indication' && event.name === name);
    this.events = this.events.filter((event) => !told.includes(event));
    return told.map((event) => (event as { payload: unknown }).payload as Payload);
  }

  /** The oldest open question of one kind. It must be among the node's `scripted`. */
  async asked<Payload, Given>({ name }: Question<Payload, unknown, Given>): Promise<OpenQuestion<Payload, Given>> {
    await this.lab.settle();
    const asked = this.events.find((event) => event.kind === 'question' && event.name === name);
    assert(asked?.kind === 'question', `the host was not asked ${name}`);
    this.events = this.events.filter((event) => event !== asked);
    return {
      payload: asked.payload as Payload,
      answer: (answer) => this.local.decide(asked.question, answer).then(() => this.lab.settle()),
    };
  }

  /** No association, tunnel or timer is left, and no UE but these, with nothing under way. The wait for a first Xn Setup may go on. */
  async expectNothingLeft(...staying: readonly UeId[]): Promise<void> {
    const left = await this.ues();
    assert.deepEqual(
      left.map(({ id, mobility }) => ({ id, mobility })),
      [...staying].sort().map((id) => ({ id, mobility: [] })),
    );
    const { ues: count = 0, associations, tunnels } = await this.totals();
    assert.deepEqual(
      { count, associations, tunnels },
      { count: staying.length, associations: undefined, tunnels: undefined },
    );
    assert.deepEqual(
      this.records().filter(
        (key) =>
          !key.includes('xn-setup-deadline') && /^(deadline|peer|tunnel|parked)\/|^machine\/[^/]+\/\d+@/.test(key),
      ),
      [],
    );
  }

  /** The key of every record and timer in the store. With no TNL association and no UE, there should be none. */
  records(): string[] {
    return [...this.store.dump().keys()].filter((key) => !BOOKKEEPING.test(key));
  }
}
