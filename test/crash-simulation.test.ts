import { toPlainJson } from '@xnplane/aper';
import { decodeEnvelope, encodeEnvelope, pack, unpack } from '@xnplane/contracts';
import {
  type Application,
  type Commit,
  type HostEvent,
  type Input,
  isHostEvent,
  type Judged,
  type Lease,
  type LinkEvent,
  type Outgoing,
  openQuestions,
  type Partition,
  PartitionOwner,
  postedInput,
  Topology,
} from '@xnplane/engine';
import {
  aCompletion,
  aHandoverRequest,
  anAcknowledge,
  anAdditionRequest,
  aStatusTransfer,
  FakeClock,
  idsOf,
  Lab,
} from '@xnplane/lab';
import { MemoryStore } from '@xnplane/memory';
import { applicationFor } from '@xnplane/node';
import { ownCellName } from '@xnplane/ran';
import { route } from '@xnplane/signalling';
import { sampleConfig, sampleUe } from '@xnplane/simulated-gnb';
import { type MessageName, type Messages, type Pdu, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { type Random, seeded } from './codec/random-values.ts';

const config = sampleConfig(1, { partitions: 2 });
const application = applicationFor(config);
const topology = new Topology(config.partitions);
const lab = new Lab();
const template = lab.peer(await lab.node(1));
const LINK = 'a-1';

type Crash = (commit: number) => 'before' | 'after' | undefined;

/** Stores only what survives packing, has nothing at hand, and dies around the commits that it is told to. */
class CrashingStore extends MemoryStore {
  attempts = 0;
  private readonly crash: Crash;

  constructor(crash: Crash) {
    super();
    this.crash = crash;
  }

  override async acquire(partition: Partition): Promise<Lease> {
    const lease = await super.acquire(partition);
    const copy = <T>(value: T): T => (value === undefined ? value : (unpack(pack(value)) as T));
    const packed = (map: Commit['owned']): Commit['owned'] =>
      new Map([...map].map(([key, value]) => [key, copy(value)]));
    return {
      ...lease,
      peek: () => undefined,
      commit: (commit) => {
        const when = this.crash(++this.attempts);
        if (when === 'before') throw new Error('crashed');
        const result = lease.commit({
          ...commit,
          owned: packed(commit.owned),
          shared: packed(commit.shared),
          outgoing: copy(commit.outgoing),
        });
        if (when === 'after') throw new Error('crashed');
        return result;
      },
    };
  }
}

/** One node on a bus that repeats inputs, with a gateway that drops repeats and a neighbour that answers. */
class World {
  readonly store: CrashingStore;
  readonly clock = new FakeClock();
  readonly sent: Pdu[] = [];
  readonly told: HostEvent[] = [];
  private readonly random: Random;
  private readonly application: Application;
  private readonly logs = new Map<Partition, Uint8Array[]>(topology.all().map((partition) => [partition, []]));
  private readonly owners = new Map<Partition, { running: PartitionOwner; next: number }>();
  private readonly taken = new Map<Partition, number>();
  private readonly events: LinkEvent[] = [];
  /** The association on which the neighbour sends. */
  link = LINK;
  olderReplicas = false;
  private readonly down = new Set<string>();

  constructor(seed: number, crash: Crash, running = application) {
    this.application = running;
    this.random = seeded(seed);
    this.store = new CrashingStore(crash);
    this.connect(LINK);
  }

  connect(link: string): void {
    this.link = link;
    this.arrive({ kind: 'link-up', link, protocol: 'xnap', dialled: false, address: '127.0.0.1', port: 1 });
  }

  cut(link: string): void {
    this.down.add(link);
    this.arrive({ kind: 'link-down', link });
  }

  send<Name extends MessageName>(type: Name, ies: Messages[Name]): void {
    this.arrive({ kind: 'pdu', link: this.link, protocol: 'xnap', bytes: xnap.encode({ type, ies } as Pdu) });
  }

  command(name: string, input: unknown, id: string): void {
    const { partition, task } = application.addressCommand(topology, name, input, id);
    for (let copies = 1 + this.random(2); copies > 0; copies--)
      this.append(partition, { task, at: this.clock.now(), once: id });
  }

  decide(question: string, answer: unknown, id: string): void {
    const { partition, task } = application.addressDecision(topology, question, answer, id);
    for (let copies = 1 + this.random(2); copies > 0; copies--) this.append(partition, { task, at: this.clock.now() });
  }

  /** Feeds the partitions in a random order and in batches of random size, until nothing is left to do. */
  async settle(): Promise<void> {
    for (;;) {
      await Promise.all([...this.owners.values()].map(({ running }) => running.idle()));
      const behind = topology
        .all()
        .filter((partition) => (this.owners.get(partition)?.next ?? -1) < (this.logs.get(partition)?.length ?? 0));
      if (behind.length === 0 && ![...this.owners.values()].some(({ running }) => running.busy)) return;
      for (const partition of behind) if (this.random(2) === 0) await this.feed(partition);
    }
  }

  async advance(ms: number): Promise<void> {
    const until = this.clock.now() + ms;
    do await this.settle();
    while (this.clock.tick(until));
  }

  private async feed(partition: Partition): Promise<void> {
    const log = this.logs.get(partition) ?? [];
    const owner = this.owners.get(partition) ?? (await this.acquire(partition));
    for (let count = 1 + this.random(3); count > 0 && owner.next < log.length; count--, owner.next++) {
      owner.running.push(decodeEnvelope(log[owner.next] as Uint8Array).input, `${owner.next}`);
    }
    owner.running.setCaughtUp(owner.next === log.length);
  }

  private async acquire(partition: Partition): Promise<{ running: PartitionOwner; next: number }> {
    const running = await PartitionOwner.acquire({
      application: this.application,
      config,
      topology,
      partition,
      store: this.store,
      clock: this.clock,
      olderReplicas: () => this.olderReplicas,
      // A delivery that is never confirmed stays in the outbox, and goes again after the next crash.
      outlet: (from, outgoing) =>
        this.carryOut(from, outgoing) && this.random(3) === 0 ? new Promise(() => {}) : undefined,
      onLost: () => this.owners.delete(partition),
    });
    const owner = { running, next: Number(running.position ?? -1) + 1 };
    this.owners.set(partition, owner);
    return owner;
  }

  private append(partition: Partition, input: Input): void {
    this.logs.get(partition)?.push(encodeEnvelope({ generation: 1, input }));
  }

  private arrive(event: object): void {
    this.events.push({ ...event, seq: this.events.length + 1, at: this.clock.now() } as LinkEvent);
    // As after a codec's crash, the last few events may come again.
    for (const one of this.events.slice(-1 - this.random(3)))
      for (const { partition, input } of route(topology, one)) this.append(partition, input);
  }

  private carryOut(from: Partition, { firstSeq, effects }: Outgoing): true {
    effects.forEach((effect, index) => {
      const seq = firstSeq + index;
      if (effect.kind === 'post') this.append(effect.to, postedInput(from, seq, effect));
      if (seq <= (this.taken.get(from) ?? -1)) return;
      this.taken.set(from, seq);
      if (effect.kind === 'set-aside') expect.unreachable(effect.error);
      if (isHostEvent(effect)) this.told.push(effect);
      if (effect.kind === 'send' && !this.down.has(effect.link)) this.answer(xnap.decode(effect.bytes) as Pdu);
    });
    return true;
  }

  /** It completes its own handovers with even ids, and of the node's only those to its first cell. */
  private answer(pdu: Pdu): void {
    this.sent.push(pdu);
    if (pdu.type === 'HandoverRequestAcknowledge' && (pdu.ies.sourceNGRANnodeUEXnAPID ?? 0) % 2 === 0)
      this.send('SNStatusTransfer', aStatusTransfer(pdu.ies));
    if (pdu.type === 'HandoverRequest' && (pdu.ies.targetCellGlobalID.nr?.nrCI ?? 0) % 2 === 1)
      this.send('HandoverRequestAcknowledge', anAcknowledge(pdu.ies));
    if (pdu.type === 'SNStatusTransfer') this.send('UEContextRelease', idsOf(pdu.ies));
  }
}

const tally = (names: readonly string[]): Record<string, number> =>
  Object.fromEntries([...new Set(names)].map((name) => [name, names.filter((other) => other === name).length]));

/** Handovers both ways, that complete and that time out, and then a Reset. Gives the number of commits. */
async function play(seed: number, crash: Crash): Promise<number> {
  const world = new World(seed, crash);
  const node = { config, cell: () => ownCellName(config, 1) };
  const request = (id: number): void =>
    world.send('HandoverRequest', aHandoverRequest(node as never, { sourceNGRANnodeUEXnAPID: id }));
  world.send('XnSetupRequest', template.configuration());
  for (const id of [1, 2, 3, 4]) request(id);
  await world.settle();
  for (const [index, ue] of ['moves', 'stays'].entries()) {
    world.command('registerUe', sampleUe(config, ue), `register-${ue}`);
    world.command('handOver', { ue, cell: template.cell(index + 1) }, ue);
  }
  await world.advance(config.timersMs.relocOverall);
  request(5);
  world.send('ResetRequest', { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } });
  await world.settle();

  const types = world.sent.map(({ type }) => type);
  expect(tally(types)).toEqual({
    XnSetupResponse: 1,
    HandoverRequestAcknowledge: 5,
    UEContextRelease: 2,
    HandoverRequest: 2,
    SNStatusTransfer: 1,
    HandoverCancel: 1,
    ResetResponse: 1,
  });
  expect(types.at(-1)).toBe('ResetResponse');
  expect(
    world.told
      .flatMap((event) => (event.kind === 'outcome' ? [`${event.command} ${event.outcome.result}`] : []))
      .sort(),
  ).toEqual(['moves completed', 'register-moves done', 'register-stays done', 'stays timed-out']);
  const { ues, associations, tunnels } = await world.store.totals();
  expect({ ues, associations, tunnels }).toEqual({ ues: 3, associations: undefined, tunnels: undefined });
  return world.store.attempts;
}

const withOutsideHost = applicationFor({ ...config, host: 'grpc' });

/** An outside host answers six questions of eight in time, out of order, and then answers all eight. */
async function playHost(seed: number, crash: Crash): Promise<void> {
  const world = new World(seed, crash, withOutsideHost);
  const node = { config, cell: () => ownCellName(config, 1) };
  const setOf = (events: readonly unknown[]): Set<unknown> => new Set(events.map(toPlainJson));
  const open = async () => setOf(await openQuestions(world.store, topology, Number.POSITIVE_INFINITY));
  const refusal = { admit: false, cause: { misc: 'unspecified' } };
  const verdictOf = (id: string): string | undefined =>
    world.told.flatMap((event) =>
      event.kind === 'outcome' && event.command === id ? [event.outcome as Judged] : [],
    )[0]?.verdict;
  world.send('XnSetupRequest', template.configuration());
  for (let id = 1; id <= 8; id++)
    world.send('HandoverRequest', aHandoverRequest(node as never, { sourceNGRANnodeUEXnAPID: id }));
  await world.settle();
  const asked = world.told.filter((event) => event.kind === 'question');
  expect(asked).toHaveLength(8);
  expect(await open()).toEqual(setOf(asked));

  const inTime = [6, 0, 3, 1, 7, 4];
  for (const index of inTime) world.decide(asked[index]?.question ?? '', refusal, `first-${index}`);
  await world.settle();
  expect(await open()).toEqual(setOf([asked[2], asked[5]]));
  await world.advance(config.timersMs.host + 1);
  for (const [index, { question }] of asked.entries()) world.decide(question, refusal, `second-${index}`);
  await world.settle();

  expect(inTime.map((index) => verdictOf(`first-${index}`))).toEqual(Array(6).fill('accepted'));
  expect(asked.map((_, index) => verdictOf(`second-${index}`))).toEqual(
    asked.map((_, index) => (inTime.includes(index) ? 'already-answered' : 'late')),
  );
  expect(await open()).toEqual(setOf([]));
  expect(tally(world.sent.map(({ type }) => type))).toEqual({ XnSetupResponse: 1, HandoverPreparationFailure: 8 });
}

/** UEs in dual connectivity, while the neighbour adds an association, loses both, and sets up again on a third. */
async function playAssociations(seed: number, crash: Crash): Promise<void> {
  const world = new World(seed, crash);
  const node = { config, cell: () => ownCellName(config, 1) };
  const add = (id: number): void =>
    world.send('SNodeAdditionRequest', anAdditionRequest(node as never, { mNGRANnodeUEXnAPID: id }));
  const acknowledged = () =>
    world.sent.flatMap((pdu) => (pdu.type === 'SNodeAdditionRequestAcknowledge' ? [pdu.ies] : []));
  world.send('XnSetupRequest', template.configuration());
  for (const id of [1, 2]) add(id);
  await world.settle();
  world.connect('b-1');
  const { globalNGRANNodeID } = template.configuration();
  world.send('NGRANNodeConfigurationUpdate', {
    configurationUpdateInitiatingNodeChoice: { gnb: {} },
    globalNGRANNodeID,
  });
  for (const id of [3, 4]) add(id);
  await world.settle();
  world.cut(LINK);
  for (const { mNGRANnodeUEXnAPID = 0, sNGRANnodeUEXnAPID = 0 } of acknowledged())
    world.send('SNodeReconfigurationComplete', aCompletion({ mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID }));
  world.cut('b-1');
  world.connect('c-1');
  world.send('XnSetupRequest', template.configuration());
  add(5);
  await world.settle();
  expect(tally(world.sent.map(({ type }) => type))).toEqual({
    XnSetupResponse: 2,
    NGRANNodeConfigurationUpdateAcknowledge: 1,
    SNodeAdditionRequestAcknowledge: 5,
    ResetRequest: 1,
  });
  expect(await world.store.totals()).toMatchObject({ secondaryUes: 5, associations: 5 });
  world.cut('c-1');
  await world.advance(config.ueRetentionMs);
  const lasting = /^(serial|seen|once|gateway)\//;
  expect([...world.store.dump().keys()].filter((key) => !lasting.test(key))).toEqual([]);
}

describe('an interface', () => {
  it('keeps its UEs across its TNL associations in any order of the partitions, when half of all commits crash', async () => {
    for (let seed = 1; seed <= 40; seed++) {
      const random = seeded(-seed);
      await playAssociations(seed, () => (['before', 'after', undefined, undefined] as const)[random(4)]);
    }
  });

  it('ends with its association, and takes no other, while a replica of the last release runs', async () => {
    const world = new World(1, () => undefined);
    world.olderReplicas = true;
    world.send('XnSetupRequest', template.configuration());
    world.send('SNodeAdditionRequest', anAdditionRequest({ config } as never));
    await world.settle();
    world.connect('b-1');
    const { globalNGRANNodeID } = template.configuration();
    world.send('NGRANNodeConfigurationUpdate', {
      configurationUpdateInitiatingNodeChoice: { gnb: {} },
      globalNGRANNodeID,
    });
    await world.settle();
    expect(world.sent.at(-1)?.type).toBe('NGRANNodeConfigurationUpdateFailure');
    world.cut(LINK);
    await world.settle();
    expect((await world.store.totals()).associations).toBeUndefined();
  });
});

describe('the engine, with inputs that come twice', () => {
  it.each(['before', 'after'] as const)('does each thing once, when it crashes %s any one commit', async (when) => {
    const commits = await play(1, () => undefined);
    expect(commits).toBeGreaterThan(25);
    for (let victim = 1; victim <= commits; victim++) await play(1, (commit) => (commit === victim ? when : undefined));
  });

  it('does each thing once, when half of all commits crash', async () => {
    for (let seed = 1; seed <= 60; seed++) {
      const random = seeded(-seed);
      await play(seed, () => (['before', 'after', undefined, undefined] as const)[random(4)]);
    }
  });

  it('keeps open questions and gives true verdicts, when half of all commits crash', async () => {
    for (let seed = 1; seed <= 20; seed++) {
      const random = seeded(-seed);
      await playHost(seed, () => (['before', 'after', undefined, undefined] as const)[random(4)]);
    }
  });
});
