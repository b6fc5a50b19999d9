import { describe, expect, it } from 'vitest';
import {
  checkTopic,
  mendedSettings,
  planTopics,
  type Settings,
  type TopicPlan,
  wantedSettings,
  withoutRefused,
} from './topics.ts';

const plan = planTopics('node', 6)[0] as TopicPlan;
const found = (own: Settings, replicas = 3, partitions = 6) => ({ partitions, replicas, settings: own, own });
const wanted = wantedSettings(plan, 3);

describe("a topic's settings", () => {
  it('keep a record for an hour at most, and pass their own check', () => {
    expect(Number(wanted['retention.ms']) + Number(wanted['segment.ms']) + 300_000).toBe(3_600_000);
    expect(wanted).toMatchObject({ 'min.insync.replicas': '2', 'max.message.bytes': `${8 * 2 ** 20}` });
    expect(checkTopic(plan, found(wanted))).toEqual([]);
  });

  it.each([
    ['compression.type', 'lz4', 'fatal', 'producer'],
    ['cleanup.policy', 'compact,delete', 'fatal', 'delete'],
    ['max.message.bytes', '1048588', 'error', '8388608'],
    ['min.insync.replicas', '1', 'warn', '2'],
    ['min.insync.replicas', '4', 'warn', '2'],
    ['retention.ms', '-1', 'warn', '2700000'],
    ['segment.ms', '604800000', 'warn', '600000'],
  ])('%s=%s is named with its topic and its remedy', (setting, value, level, remedy) => {
    const [finding, ...others] = checkTopic(plan, found({ ...wanted, [setting]: value }));
    expect([finding?.level, others]).toEqual([level, []]);
    expect(finding?.message).toContain(`node.mobility has ${setting}=${value}`);
    expect(finding?.message).toContain(`Set ${setting}=${remedy}`);
  });

  it('another number of partitions is fatal', () => {
    expect(checkTopic(plan, found(wanted, 3, 4))).toMatchObject([{ level: 'fatal', setting: 'partitions' }]);
  });

  it("the last release's topic gets today's retention, and an operator's is left alone", () => {
    const old = { 'max.message.bytes': '16777216', 'retention.ms': '3600000', 'segment.ms': '3600000' };
    expect(checkTopic(plan, found(mendedSettings(plan, found(old)) ?? old))).toEqual([]);
    expect(mendedSettings(plan, found({ 'retention.ms': '3600000' }))).toBeUndefined();
    expect(mendedSettings(plan, found(wanted))).toBeUndefined();
  });

  it('min.insync.replicas follows once the number of replicas is known', () => {
    expect(mendedSettings(plan, found(wantedSettings(plan, -1)))).toEqual(wanted);
  });

  it('a refusal drops the setting that it names, or else segment.ms first, and never the retention', () => {
    expect(withoutRefused(wanted, 'cleanup.policy is read-only')).not.toHaveProperty(['cleanup.policy']);
    expect(withoutRefused(wanted, 'no')).not.toHaveProperty(['segment.ms']);
    expect(withoutRefused({ 'retention.ms': '1' }, 'retention.ms')).toBeUndefined();
  });
});
