import { containerEngineAnswers, kafkaContainer, redisContainer } from './containers.ts';
import { kafkaNeeds, localKafka } from './kafka.ts';
import type { Part } from './part.ts';
import { ClusterError } from './processes.ts';
import { localRedis, redisNeeds, SentinelRedis, sentinelRedis } from './redis.ts';

export interface Parts {
  readonly kafka: Part;
  readonly redis: Part;
  readonly inContainers: boolean;
  /** What tells a service where they are. */
  readonly variables: Readonly<Record<string, string>>;
  destroy(): Promise<void>;
}

async function useContainers(): Promise<boolean> {
  const wanted = process.env.XNPLANE_PARTS;
  if (wanted && wanted !== 'containers' && wanted !== 'processes')
    throw new ClusterError('XNPLANE_PARTS must be containers or processes');
  return wanted ? wanted === 'containers' : containerEngineAnswers();
}

export async function redisPart(): Promise<Part> {
  return (await useContainers()) ? redisContainer() : localRedis();
}

/** Starts a real Kafka and a real Redis: in containers where an engine answers, else as local processes. */
export async function startParts({ sentinel = false } = {}): Promise<Parts> {
  // Sentinel names its servers by the addresses that they have among themselves, which a container would hide.
  const inContainers = !sentinel && (await useContainers());
  const needs = inContainers ? [] : [...kafkaNeeds(), ...redisNeeds()];
  if (needs.length > 0) {
    throw new ClusterError(
      `Kafka and Redis need Docker or Podman, or else ${needs.join(' and ')}. On Debian or Ubuntu, run: sudo apt-get install default-jre-headless maven`,
    );
  }
  const kafka = await (inContainers ? kafkaContainer() : localKafka());
  const redis = await (inContainers ? redisContainer() : sentinel ? sentinelRedis() : localRedis());
  const destroy = async (): Promise<void> => void (await Promise.all([kafka.destroy(), redis.destroy()]));
  const failure = (await Promise.allSettled([kafka.start(), redis.start()])).find(
    (result) => result.status === 'rejected',
  );
  if (failure) {
    await destroy();
    throw failure.reason;
  }
  const variables = {
    XNPLANE_KAFKA_BROKERS: kafka.address,
    ...(redis instanceof SentinelRedis ? redis.variables : { XNPLANE_REDIS: redis.address }),
  };
  return { kafka, redis, inContainers, variables, destroy };
}
