import { FAMILIES, type Family } from '@xnplane/engine';
import type { Admin } from 'kafkajs';

/** Room for the largest PDU, and for a batch around it. */
export const MAX_RECORD_BYTES = 16 * 1024 * 1024;
const HOUR_MS = 3_600_000;

/** One topic for each family. Its consumer group has the same name. */
export function topicOf(namespace: string, family: Family | 'set-aside'): string {
  return `${namespace}.${family}`;
}

/** Creates the topics that are missing. An input is of use for seconds, and holds keys, so it is not kept long. */
export async function ensureTopics(
  admin: Admin,
  namespace: string,
  partitions: number,
  replicationFactor: number,
): Promise<void> {
  const topic = (name: string, numPartitions: number, retentionMs: number) => ({
    topic: name,
    numPartitions,
    replicationFactor,
    configEntries: Object.entries({
      'max.message.bytes': MAX_RECORD_BYTES,
      'retention.ms': retentionMs,
      'segment.ms': HOUR_MS,
    }).map(([key, value]) => ({ name: key, value: `${value}` })),
  });
  const families = FAMILIES.map((family) => topicOf(namespace, family));
  const wanted = [
    ...families.map((name) => topic(name, partitions, HOUR_MS)),
    topic(topicOf(namespace, 'set-aside'), 1, 24 * HOUR_MS),
  ];
  const existing = await admin.listTopics();
  const missing = wanted.filter((one) => !existing.includes(one.topic));
  if (missing.length > 0) await admin.createTopics({ topics: missing, waitForLeaders: false });
  for (const { name, partitions: found } of (await admin.fetchTopicMetadata({ topics: families })).topics) {
    if (found.length !== partitions)
      throw new Error(`the topic ${name} has ${found.length} partitions, and the configuration has ${partitions}`);
  }
}
