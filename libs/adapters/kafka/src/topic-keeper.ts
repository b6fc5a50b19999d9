import { type Logger, reasonOf } from '@xnplane/telemetry';
import type { Brokers } from './brokers.ts';
import { type Line, REQUEST_MS } from './line.ts';
import { CODES, errorOf, expectSuccess } from './requests.ts';
import {
  checkTopic,
  type FoundTopic,
  mendedSettings,
  type Settings,
  type TopicPlan,
  wantedSettings,
  withoutRefused,
} from './topics.ts';
import { Trouble } from './trouble.ts';

const RECHECK_MS = 10_000;
/** Kafka's number for a topic among the kinds of resource, and for the topic itself among the sources of a setting. */
const TOPIC = 2;
const SET_ON_TOPIC = 1;
const REFUSED_SETTING: readonly number[] = [CODES.invalidConfig, CODES.policyViolation, CODES.invalidRequest];

const entriesOf = (settings: Settings) => Object.entries(settings).map(([name, value]) => ({ name, value }));

/** Makes the topics whenever they are missing, and checks their settings at the start and from time to time. */
export class TopicKeeper {
  /** Whether the topics exist, with settings under which what is written can be read. */
  usable = false;
  private readonly brokers: Brokers;
  private readonly plans: readonly TopicPlan[];
  private readonly replication: number;
  private readonly logger: Logger;
  private readonly trouble: Trouble;
  private readonly minInSync = new Map<string, number>();
  private readonly mended = new Set<string>();
  private told = new Set<string>();
  private checkedAt = Number.NEGATIVE_INFINITY;
  private working = false;

  constructor(brokers: Brokers, plans: readonly TopicPlan[], replication: number, logger: Logger) {
    this.brokers = brokers;
    this.plans = plans;
    this.replication = replication;
    this.logger = logger;
    this.trouble = new Trouble('prepare the topics', logger);
  }

  get absent(): TopicPlan[] {
    return this.plans.filter(({ name }) => !this.brokers.topic(name)?.partitionMetadata.length);
  }

  /** Whether every partition has a leader that answers, and enough replicas in step to take a write. */
  get writable(): boolean {
    const { brokers } = this;
    return (
      this.usable &&
      this.plans.every(({ name }) =>
        brokers
          .topic(name)
          ?.partitionMetadata.every(
            ({ partitionId, isr, replicas }) =>
              brokers.answers(brokers.leaderOf(name, partitionId)) &&
              isr.length >= Math.min(this.minInSync.get(name) ?? 1, replicas.length),
          ),
      )
    );
  }

  /** Acts on the latest news of the brokers. */
  async review(): Promise<void> {
    const [broker] = this.brokers.available;
    if (broker === undefined) return;
    const { absent } = this;
    if (absent.length > 0) {
      this.usable = false;
      this.checkedAt = Number.NEGATIVE_INFINITY;
      this.brokers.doubt();
    }
    const interval = this.usable ? RECHECK_MS : 1000;
    if (this.working || performance.now() - this.checkedAt < interval) return;
    this.working = true;
    try {
      const line = this.brokers.line(broker, 'topics');
      if (absent.length === 0) await this.check(line);
      await Promise.all(absent.map((plan) => this.create(line, plan)));
      this.trouble.clear();
    } catch (error) {
      if (!this.usable) this.trouble.note(error);
    } finally {
      this.working = false;
    }
  }

  private async create(line: Line, plan: TopicPlan): Promise<void> {
    const code = this.brokers.topic(plan.name)?.topicErrorCode ?? 0;
    if (code === 0) return;
    if (code !== CODES.unknownTopic) throw new Error(`the topic ${plan.name}: ${errorOf(code).message}`);
    this.mended.delete(plan.name);
    const shape = { topic: plan.name, numPartitions: plan.partitions ?? 1, replicationFactor: this.replication };
    for (let settings = wantedSettings(plan, this.replication); ; ) {
      const topics = [{ ...shape, configEntries: entriesOf(settings) }];
      const { topicErrors } = await line.ask((it) => it.createTopics({ topics, timeout: REQUEST_MS }), 2 * REQUEST_MS);
      const { errorCode = -1, errorMessage } = topicErrors[0] ?? {};
      if (errorCode === 0) this.logger.info({ topic: plan.name }, 'made a topic');
      if (errorCode === 0 || errorCode === CODES.topicExists) return;
      const reason = errorMessage ?? errorOf(errorCode).message;
      const fewer = REFUSED_SETTING.includes(errorCode) ? withoutRefused(settings, reason) : undefined;
      if (fewer === undefined) throw new Error(`Kafka will not make the topic ${plan.name}: ${reason}`);
      settings = fewer;
    }
  }

  private async check(line: Line): Promise<void> {
    const findings = (await Promise.all(this.plans.map((plan) => this.inspect(line, plan)))).flat();
    for (const { level, topic, setting, message } of findings)
      if (!this.told.has(message)) this.logger[level === 'warn' ? 'warn' : 'error']({ topic, setting }, message);
    this.told = new Set(findings.map(({ message }) => message));
    this.usable = findings.every(({ level }) => level !== 'fatal');
    this.checkedAt = performance.now();
  }

  private async inspect(line: Line, plan: TopicPlan): Promise<ReturnType<typeof checkTopic>> {
    let found = await this.describe(line, plan.name);
    const own = this.mended.has(plan.name) ? undefined : mendedSettings(plan, found);
    if (own) {
      const resources = [{ type: TOPIC, name: plan.name, configEntries: entriesOf(own) } as const];
      const { errorCode = -1 } = (await line.ask((it) => it.alterConfigs({ resources }))).resources[0] ?? {};
      this.mended.add(plan.name);
      if (errorCode === 0) found = { ...found, settings: { ...found.settings, ...own } };
      else this.logger.debug({ topic: plan.name, reason: reasonOf(errorOf(errorCode)) }, 'cannot change a topic');
    }
    this.minInSync.set(plan.name, Number(found.settings['min.insync.replicas'] ?? 1));
    return checkTopic(plan, found);
  }

  private async describe(line: Line, name: string): Promise<FoundTopic> {
    const resources = [{ type: TOPIC, name, configNames: [] as string[] } as const];
    const [described] = (await line.ask((it) => it.describeConfigs({ resources }))).resources;
    const partitions = this.brokers.topic(name)?.partitionMetadata ?? [];
    if (partitions.length === 0) throw errorOf(CODES.unknownTopic);
    // The right to read a topic's settings is one that a deployment may not have granted.
    if (described?.errorCode !== CODES.topicNotAllowed) expectSuccess(described?.errorCode);
    else if (!this.minInSync.has(name))
      this.logger.warn({ topic: name }, "may not read a topic's settings, so they are not checked");
    const entries = described?.configEntries ?? [];
    const settingsOf = (some: typeof entries): Settings =>
      Object.fromEntries(some.map(({ configName, configValue }) => [configName, configValue]));
    return {
      partitions: partitions.length,
      replicas: Math.min(...partitions.map(({ replicas }) => replicas.length)),
      settings: settingsOf(entries),
      own: settingsOf(entries.filter(({ configSource }) => configSource === SET_ON_TOPIC)),
    };
  }
}
