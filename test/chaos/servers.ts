import kafkajs from 'kafkajs';
import { type KafkaCluster, localKafkaCluster } from '../../tools/cluster/kafka.ts';
import { until } from '../../tools/cluster/processes.ts';
import { type SentinelRedis, sentinelRedis } from '../../tools/cluster/redis.ts';

/** Three brokers, and Redis with two replicas and three Sentinels. The seeds share them, each under its own namespace. */
export class Servers {
  readonly kafka: KafkaCluster;
  readonly redis: SentinelRedis;

  static async create(): Promise<Servers> {
    return new Servers(await localKafkaCluster(), await sentinelRedis());
  }

  private constructor(kafka: KafkaCluster, redis: SentinelRedis) {
    this.kafka = kafka;
    this.redis = redis;
  }

  get variables(): Record<string, string> {
    return { XNPLANE_KAFKA_BROKERS: this.kafka.address, ...this.redis.variables };
  }

  /** Starts those that are down, and settles once all of them work. */
  async well(): Promise<void> {
    await Promise.all([this.redis.start(), this.kafka.start().then(() => this.kafkaWell())]);
  }

  /** Frees what a seed has left, so that the next one does not pay for it. */
  async clear(): Promise<void> {
    await (await this.redis.primary()).call('FLUSHALL');
    await this.withAdmin(async (admin) => {
      const topics = (await admin.listTopics()).filter((topic) => !topic.startsWith('__'));
      await admin.deleteTopics({ topics });
    });
  }

  async destroy(): Promise<void> {
    await Promise.all([this.kafka.destroy(), this.redis.destroy()]);
  }

  private kafkaWell(): Promise<void> {
    const { length } = this.kafka.brokers;
    const inSync = async (admin: kafkajs.Admin): Promise<boolean> =>
      (await admin.describeCluster()).brokers.length === length &&
      (await admin.fetchTopicMetadata()).topics.every(({ partitions }) =>
        partitions.every(({ leader, isr }) => leader >= 0 && isr.length === length),
      );
    return until('every broker is in sync', async () => {
      if (await this.withAdmin(inSync).catch(() => false)) return true;
      return new Promise((resolve) => setTimeout(resolve, 250, false));
    });
  }

  private async withAdmin<T>(use: (admin: kafkajs.Admin) => Promise<T>): Promise<T> {
    const brokers = this.kafka.address.split(',');
    const options = { brokers, logLevel: kafkajs.logLevel.NOTHING, requestTimeout: 5000, retry: { retries: 0 } };
    const admin = new kafkajs.Kafka(options).admin();
    await admin.connect();
    return use(admin).finally(() => admin.disconnect());
  }
}
