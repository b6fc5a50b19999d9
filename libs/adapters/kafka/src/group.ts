import { type BrokerName, type Brokers, nameOf } from './brokers.ts';
import type { Line } from './line.ts';
import { CODES, expectSuccess } from './requests.ts';

/** What is kept beside an offset, so that a rollback of the store is noticed even when every service has restarted. */
export interface StoreNote {
  readonly generation: number;
  readonly witness?: { readonly commit: number; readonly token: string } | undefined;
}

export interface GroupOffset {
  readonly offset: number;
  /** The last release leaves none. */
  readonly note: StoreNote | undefined;
}

function noteOf(metadata: string | null): StoreNote | undefined {
  try {
    const { generation, witness } = JSON.parse(metadata ?? '');
    if (!Number.isSafeInteger(generation)) return undefined;
    const wellFormed = typeof witness?.commit === 'number' && typeof witness.token === 'string';
    return { generation, witness: wellFormed ? witness : undefined };
  } catch {
    return undefined;
  }
}

/**
 * The consumer group of a family's topic, which has the topic's name. Today's replicas never join it. They keep its
 * offsets for those who watch the lag, and look whether replicas of the last release are in it.
 */
export class Group {
  /** Whether replicas of the last release are members. It is assumed until Kafka has answered. */
  hasMembers = true;
  /** Whether those members have been given partitions. A new group first waits some seconds for more to join. */
  atWork = false;
  private readonly brokers: Brokers;
  private readonly name: string;
  private coordinator: BrokerName | undefined;
  private looking: Promise<void> | undefined;

  constructor(brokers: Brokers, name: string) {
    this.brokers = brokers;
    this.name = name;
  }

  /** Brings `hasMembers` and `atWork` up to date. */
  look(): Promise<void> {
    this.looking ??= this.atCoordinator('group', async (line) => {
      const [group] = (await line.ask((it) => it.describeGroups({ groupIds: [this.name] }))).groups;
      expectSuccess(group?.errorCode);
      // Our services name themselves like their topic. Any other member, such as a console consumer, owns nothing.
      this.hasMembers = group?.members.some(({ clientId }) => clientId === this.name) ?? false;
      this.atWork = this.hasMembers && (this.atWork || group?.state !== 'PreparingRebalance');
    }).finally(() => {
      this.looking = undefined;
    });
    return this.looking;
  }

  offsets(partitions: number): Promise<Map<number, GroupOffset>> {
    const topics = [
      { topic: this.name, partitions: Array.from({ length: partitions }, (_, partition) => ({ partition })) },
    ];
    return this.atCoordinator('group', async (line) => {
      const { errorCode, responses } = await line.ask((it) => it.offsetFetch({ groupId: this.name, topics }));
      expectSuccess(errorCode);
      const found = new Map<number, GroupOffset>();
      for (const { partition, offset, metadata, errorCode } of responses.flatMap((one) => one.partitions)) {
        expectSuccess(errorCode);
        if (Number(offset) >= 0) found.set(partition, { offset: Number(offset), note: noteOf(metadata) });
      }
      return found;
    });
  }

  commit(offsets: ReadonlyMap<number, number>, note: StoreNote): Promise<void> {
    const metadata = JSON.stringify(note);
    const topics = [
      { topic: this.name, partitions: [...offsets].map(([partition, offset]) => ({ partition, offset, metadata })) },
    ];
    return this.atCoordinator('offsets', async (line) => {
      const { responses } = await line.ask((it) =>
        it.offsetCommit({ groupId: this.name, groupGenerationId: -1, memberId: '', topics }),
      );
      for (const { errorCode } of responses.flatMap((one) => one.partitions)) expectSuccess(errorCode);
    });
  }

  private async atCoordinator<T>(purpose: string, act: (line: Line) => Promise<T>): Promise<T> {
    try {
      this.coordinator ??= await this.findCoordinator();
      return await act(this.brokers.line(this.coordinator, purpose));
    } catch (error) {
      this.coordinator = undefined;
      throw error;
    }
  }

  private async findCoordinator(): Promise<BrokerName> {
    const [broker] = this.brokers.available;
    if (broker === undefined) throw new Error('no broker answers');
    const { errorCode, coordinator } = await this.brokers
      .line(broker, 'group')
      .ask((it) => it.findGroupCoordinator({ groupId: this.name, coordinatorType: 0 }));
    // A service may have been given the rights to its own group alone.
    if (errorCode === CODES.groupNotAllowed) this.hasMembers = false;
    expectSuccess(errorCode);
    return nameOf(coordinator);
  }
}
