import { FAMILIES, type Family } from '@xnplane/engine';

/** Room for the largest PDU twice over, and the most that managed services allow. */
export const MAX_RECORD_BYTES = 8 * 1024 * 1024;
/** The largest PDU, with its envelope. */
const NEEDED_RECORD_BYTES = 4 * 1024 * 1024 + 64 * 1024;
const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const SEGMENT_MS = 10 * MINUTE_MS;
/** Kafka removes whole segments, and by default looks for them this often. */
const RETENTION_CHECK_MS = 5 * MINUTE_MS;

/** One topic for each family. Its consumer group has the same name. */
export function topicOf(namespace: string, family: Family | 'set-aside'): string {
  return `${namespace}.${family}`;
}

export type Settings = Readonly<Record<string, string>>;

export interface TopicPlan {
  readonly name: string;
  /** Absent for the dead letters, which go to the first partition of however many. */
  readonly partitions: number | undefined;
  /** An input is of use for seconds, and holds keys, so it is not kept long. */
  readonly keepMs: number;
}

export function planTopics(namespace: string, partitions: number): TopicPlan[] {
  return [
    ...FAMILIES.map((family) => ({ name: topicOf(namespace, family), partitions, keepMs: HOUR_MS })),
    { name: topicOf(namespace, 'set-aside'), partitions: undefined, keepMs: 24 * HOUR_MS },
  ];
}

function retentionOf({ keepMs }: TopicPlan): number {
  return keepMs - SEGMENT_MS - RETENTION_CHECK_MS;
}

/** With three replicas, an acknowledged record is on two, and one broker may be away. `replicas` is -1 while unknown. */
export function wantedSettings(plan: TopicPlan, replicas: number): Settings {
  return {
    'max.message.bytes': `${MAX_RECORD_BYTES}`,
    'retention.ms': `${retentionOf(plan)}`,
    'segment.ms': `${SEGMENT_MS}`,
    'compression.type': 'producer',
    'cleanup.policy': 'delete',
    // Kafka refuses a record whose own time is an hour ahead, as after a step of its writer's clock.
    'message.timestamp.type': 'LogAppendTime',
    ...(replicas > 0 && { 'min.insync.replicas': replicas >= 3 ? '2' : '1' }),
  };
}

/** What a managed service may keep to itself, in the order in which a new topic does without. */
const DISPENSABLE = [
  'segment.ms',
  'message.timestamp.type',
  'min.insync.replicas',
  'compression.type',
  'cleanup.policy',
  'max.message.bytes',
];

/** The settings to try after a refusal: without the one that it names, or else without the next dispensable one. */
export function withoutRefused(settings: Settings, refusal: string): Settings | undefined {
  const left = DISPENSABLE.filter((name) => name in settings);
  const dropped = left.find((name) => refusal.includes(name)) ?? left[0];
  return dropped === undefined
    ? undefined
    : Object.fromEntries(Object.entries(settings).filter(([name]) => name !== dropped));
}

export interface FoundTopic {
  readonly partitions: number;
  readonly replicas: number;
  /** Those in force, the broker's defaults among them. Empty if we may not read them. */
  readonly settings: Settings;
  /** Those that were set on the topic itself. */
  readonly own: Settings;
}

/**
 * The settings to give a topic that xnplane made: this release before it knew the number of replicas, or an earlier
 * one, which kept records twice as long. An operator's own topic is never changed.
 */
export function mendedSettings(plan: TopicPlan, { own, settings, replicas }: FoundTopic): Settings | undefined {
  const wanted = wantedSettings(plan, replicas);
  const inSync = `${Math.max(Number(wanted['min.insync.replicas']), Math.min(Number(settings['min.insync.replicas'] ?? 1), replicas))}`;
  const keep = `${plan.keepMs}`;
  if (own['max.message.bytes'] === '16777216' && own['retention.ms'] === keep && own['segment.ms'] === `${HOUR_MS}`)
    return {
      'min.insync.replicas': inSync,
      ...own,
      'retention.ms': `${retentionOf(plan)}`,
      'segment.ms': `${SEGMENT_MS}`,
    };
  if (own['retention.ms'] === wanted['retention.ms'] && !('min.insync.replicas' in own))
    return { ...own, 'min.insync.replicas': inSync };
  return undefined;
}

export interface Finding {
  /** `fatal`: the topic cannot be used. `error`: some input will be lost. `warn`: a promise of the docs does not hold. */
  readonly level: 'fatal' | 'error' | 'warn';
  readonly topic: string;
  readonly setting: string;
  readonly message: string;
}

export function checkTopic(plan: TopicPlan, { partitions, replicas, settings }: FoundTopic): Finding[] {
  const topic = plan.name;
  const findings: Finding[] = [];
  const check = (level: Finding['level'], setting: string, bad: (value: string) => boolean, advice: string): void => {
    const value = settings[setting];
    if (value !== undefined && bad(value))
      findings.push({ level, topic, setting, message: `the topic ${topic} has ${setting}=${value}, ${advice}` });
  };
  if (plan.partitions !== undefined && partitions !== plan.partitions) {
    const message = `the topic ${topic} has ${partitions} partitions, and the configuration has ${plan.partitions}. Make them agree`;
    findings.push({ level: 'fatal', topic, setting: 'partitions', message });
  }
  check(
    plan.partitions === undefined ? 'warn' : 'fatal',
    'compression.type',
    (type) => !['producer', 'uncompressed', 'gzip'].includes(type),
    'which xnplane cannot read. Set compression.type=producer',
  );
  check(
    'fatal',
    'cleanup.policy',
    (policy) => policy.includes('compact'),
    'so Kafka refuses records without a key. Set cleanup.policy=delete',
  );
  check(
    'error',
    'max.message.bytes',
    (bytes) => Number(bytes) < NEEDED_RECORD_BYTES,
    `so a larger message becomes a dead letter. Set max.message.bytes=${MAX_RECORD_BYTES}`,
  );
  check(
    'warn',
    'min.insync.replicas',
    (count) => Number(count) > replicas,
    `but only ${replicas} replicas, so Kafka may refuse every write. Set min.insync.replicas=${Math.max(1, replicas - 1)}`,
  );
  check(
    'warn',
    'min.insync.replicas',
    (count) => replicas >= 3 && Number(count) < 2,
    "so one broker's failure can lose input. Set min.insync.replicas=2",
  );
  check(
    'warn',
    'retention.ms',
    (ms) => Number(ms) < 0 || Number(ms) > retentionOf(plan),
    `so the UEs' keys stay longer than they need to. Set retention.ms=${retentionOf(plan)}`,
  );
  check(
    'warn',
    'segment.ms',
    (ms) => Number(ms) > SEGMENT_MS,
    `so the UEs' keys outlast retention.ms by that much. Set segment.ms=${SEGMENT_MS} if the service allows it`,
  );
  return findings;
}
