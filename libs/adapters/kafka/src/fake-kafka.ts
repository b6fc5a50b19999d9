import type { Line } from './line.ts';
import { type BrokerAddress, CODES, type KafkaRecord, type Requests } from './requests.ts';

export class FakeLog {
  leader: number;
  start = 0;
  records: KafkaRecord[] = [];

  constructor(leader: number) {
    this.leader = leader;
  }

  append(value: Uint8Array): void {
    this.records.push({ offset: `${this.records.length}`, timestamp: `${Date.now()}`, value: Buffer.from(value) });
  }
}

const NOT_LEADER = 6;

/** For unit tests on a fake clock: two brokers, whose ports are their ids. The fault tests use real ones. */
export class FakeKafka {
  readonly topics = new Map<string, { settings: Record<string, string>; logs: FakeLog[] }>();
  readonly frozen = new Set<number>();
  /** The client ids of the members of each group, and the offsets of its partitions. */
  readonly members = new Map<string, string[]>();
  readonly offsets = new Map<number, { offset: string; metadata: string }>();
  /** A setting that no new topic may have. */
  forbidden: string | undefined;

  log(topic: string, partition: number): FakeLog {
    return this.topics.get(topic)?.logs[partition] as FakeLog;
  }

  make(topic: string, partitions: number, settings: Record<string, string>): void {
    this.topics.set(topic, {
      settings,
      logs: Array.from({ length: partitions }, (_, at) => new FakeLog(1 + (at % 2))),
    });
  }

  readonly connect = ({ port }: BrokerAddress): Line => ({
    ask: (request, timeoutMs = 3000) =>
      this.frozen.has(port)
        ? new Promise((_, reject) => setTimeout(() => reject(new Error('no answer')), timeoutMs))
        : request(this.broker(port) as Requests),
    drop() {},
  });

  private broker(id: number): Partial<Requests> {
    const codeOf = (log: FakeLog | undefined): number =>
      !log ? CODES.unknownTopic : log.leader === id ? 0 : NOT_LEADER;
    return {
      metadata: async (names) => ({
        brokers: [1, 2].map((nodeId) => ({ nodeId, host: 'broker', port: nodeId })),
        controllerId: 1,
        topicMetadata: names.map((topic) => ({
          topic,
          topicErrorCode: this.topics.has(topic) ? 0 : CODES.unknownTopic,
          partitionMetadata: (this.topics.get(topic)?.logs ?? []).map(({ leader }, partitionId) => ({
            partitionId,
            leader,
            replicas: [leader],
            isr: [leader],
          })),
        })),
      }),
      createTopics: async ({ topics }) => ({
        topicErrors: topics.map(({ topic, numPartitions, configEntries }) => {
          const refused = configEntries.some(({ name }) => name === this.forbidden);
          if (!refused && !this.topics.has(topic))
            this.make(topic, numPartitions, Object.fromEntries(configEntries.map(({ name, value }) => [name, value])));
          return { errorCode: refused ? CODES.policyViolation : 0, errorMessage: null };
        }),
      }),
      describeConfigs: async ({ resources }) => ({
        resources: resources.map(({ name }) => ({
          errorCode: 0,
          errorMessage: null,
          resourceName: name,
          configEntries: Object.entries(this.topics.get(name)?.settings ?? {}).map(([configName, configValue]) => ({
            configName,
            configValue,
            configSource: 1,
          })),
        })),
      }),
      produce: async ({ topicData }) => ({
        topics: topicData.map(({ topic, partitions }) => ({
          topicName: topic,
          partitions: partitions.map(({ partition, messages }) => {
            const log = this.log(topic, partition);
            const bytes = messages.reduce((sum, { value }) => sum + value.length, 0);
            const tooLarge = bytes > Number(this.topics.get(topic)?.settings['max.message.bytes']);
            const errorCode = codeOf(log) || (tooLarge ? CODES.messageTooLarge : 0);
            if (errorCode === 0) for (const { value } of messages) log.append(value);
            return { partition, errorCode };
          }),
        })),
      }),
      fetch: async ({ topics, maxWaitTime }) => {
        if (maxWaitTime > 0) await new Promise((resolve) => setTimeout(resolve, 10));
        return {
          responses: topics.map(({ topic, partitions }) => ({
            partitions: partitions.map(({ partition, fetchOffset }) => {
              const log = this.log(topic, partition);
              const { start = 0, records = [] } = log ?? {};
              const outside = fetchOffset < start || fetchOffset > records.length;
              const errorCode = codeOf(log) || (outside ? CODES.offsetOutOfRange : 0);
              return { partition, errorCode, highWatermark: `${records.length}`, messages: records.slice(fetchOffset) };
            }),
          })),
        };
      },
      findGroupCoordinator: async () => ({ errorCode: 0, coordinator: { host: 'broker', port: 1 } }),
      describeGroups: async ({ groupIds }) => ({
        groups: groupIds.map((name) => ({
          errorCode: 0,
          state: 'Stable',
          members: (this.members.get(name) ?? []).map((clientId) => ({ clientId })),
        })),
      }),
      offsetFetch: async ({ groupId: topic }) => ({
        errorCode: 0,
        responses: [
          { topic, partitions: [...this.offsets].map(([partition, kept]) => ({ partition, errorCode: 0, ...kept })) },
        ],
      }),
      offsetCommit: async ({ topics }) => {
        for (const { partition, offset, metadata } of topics.flatMap(({ partitions }) => partitions))
          this.offsets.set(partition, { offset: `${offset}`, metadata });
        return { responses: [] };
      },
      listOffsets: async ({ topics }) => ({
        responses: topics.map(({ topic, partitions }) => ({
          topic,
          partitions: partitions.map(({ partition, timestamp }) => {
            const { start, records } = this.log(topic, partition);
            const byTime = records.findIndex((record, at) => at >= start && Number(record.timestamp) >= timestamp);
            const offset = timestamp === -2 ? start : timestamp === -1 ? records.length : byTime;
            return { partition, errorCode: 0, offset: `${offset}` };
          }),
        })),
      }),
    };
  }
}
