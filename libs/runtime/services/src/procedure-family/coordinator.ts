import { randomUUID } from 'node:crypto';
import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { entryKey } from '@xnplane/gateway/entries';
import { KafkaBus } from '@xnplane/kafka';
import {
  type GatewayPlan,
  leadsToSame,
  NO_PLAN,
  nextPlan,
  type Observed,
  proposalOf,
  readLists,
  readPlan,
} from '@xnplane/node/coordination';
import { type DialRequest, readDialRequests, readDialRevision } from '@xnplane/ran';
import { Connection, RedisStore } from '@xnplane/redis';
import { peerListsOf } from '@xnplane/settings';
import { reasonOf, Telemetry } from '@xnplane/telemetry';
import { ServiceSettings } from '../config-module.ts';
import { GatewayClients } from './gateway-clients.ts';
import { type Briefing, GatewayWatch } from './gateway-watch.ts';

const ROUND_MS = 100;
/** With one gateway there is no takeover to be quick for. */
const SLOW_ROUND_MS = 250;
const LEASE_MS = 1000;
const LISTS_MS = 500;
/** A proposal that has not become the plan after this long is made again. */
const PROPOSAL_MS = 1000;
/** For how long after the first answer the coordinator waits for the other gateways, to spread the entries over them. */
const GATHERING_MS = 3000;

/** Takes or renews the lease for ARGV[2] milliseconds, or gives it up if that is 0. The DEL lets it run at `maxmemory`. */
const LEASE = `
local holder = redis.call('GET', KEYS[1])
if holder and holder ~= ARGV[1] then return 0 end
redis.call('DEL', KEYS[1])
if ARGV[2] ~= '0' then redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2]) end
return 1`;

/** What a coordinator knows. It starts afresh with each lease and each generation. */
class View {
  readonly watch = new GatewayWatch();
  plan: GatewayPlan = NO_PLAN;
  entries: readonly string[] = [];
  listsAt = Number.NEGATIVE_INFINITY;
  requests: readonly DialRequest[] = [];
  requestRevision = 0;
  firstAnswerAt: number | undefined;
  /** What the plan was last found to fit. */
  fitted = '';
  proposal: { readonly revision: number; readonly until: number } | undefined;

  constructor(readonly generation: number) {}
}

/**
 * Watches the gateways, and plans which of them serve and dial. One replica of the global service does so, under a
 * lease in Redis. Its decisions count only once `global.0` has committed them, so without Redis or Kafka none is made.
 */
@Injectable()
export class Coordinator implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly id = randomUUID();
  private view: View | undefined;
  private timer: NodeJS.Timeout | undefined;
  private lastFailure = '';
  private stopped = false;

  constructor(
    @Inject(ServiceSettings) private readonly settings: ServiceSettings,
    @Inject(Telemetry) private readonly telemetry: Telemetry,
    @Inject(Connection) private readonly connection: Connection,
    @Inject(RedisStore) private readonly store: RedisStore,
    @Inject(KafkaBus) private readonly bus: KafkaBus,
    @Inject(GatewayClients) private readonly gateways: GatewayClients,
  ) {}

  onApplicationBootstrap(): void {
    void this.run();
  }

  /** Another replica need not wait for the lease to run out. */
  onModuleDestroy(): void {
    this.stopped = true;
    clearTimeout(this.timer);
    this.lease(0).catch(() => {});
  }

  private get roundMs(): number {
    return this.gateways.size > 1 ? ROUND_MS : SLOW_ROUND_MS;
  }

  private async run(): Promise<void> {
    const next = performance.now() + this.roundMs;
    try {
      await this.round();
      this.lastFailure = '';
    } catch (error) {
      this.view = undefined;
      const reason = reasonOf(error);
      if (this.connection.available && reason !== this.lastFailure)
        this.telemetry.logger.warn({ reason }, 'cannot coordinate the gateways');
      this.lastFailure = reason;
    }
    // Some time must be left for the answers, however long the round took.
    if (!this.stopped) this.timer = setTimeout(() => this.run(), Math.max(ROUND_MS / 2, next - performance.now()));
  }

  private async lease(ms: number): Promise<boolean> {
    const { redis, prefix } = this.connection;
    return (await redis.eval(LEASE, 1, `${prefix}coordinator`, this.id, ms)) === 1;
  }

  private async round(): Promise<void> {
    const { generation } = this.connection;
    if (!(await this.lease(LEASE_MS))) {
      this.view = undefined;
      return;
    }
    if (this.view?.generation !== generation) {
      this.view = new View(generation);
      this.telemetry.logger.info('coordinating the gateways');
    }
    const { view } = this;
    await this.read(view);
    if (this.stopped || generation !== this.connection.generation) return;
    this.propose(view);
    view.watch.round(this.gateways.all, briefingOf(view));
  }

  private async read(view: View): Promise<void> {
    const { store, settings } = this;
    const [plan, requestRevision] = await Promise.all([readPlan(store, view.plan), readDialRevision(store)]);
    if (view.listsAt > 0) this.logChanges(view.plan, plan);
    view.plan = plan;
    if (requestRevision !== view.requestRevision) view.requests = await readDialRequests(store);
    view.requestRevision = requestRevision;
    if (performance.now() - view.listsAt < LISTS_MS) return;
    const { peers, amfs } = (await readLists(store))?.current ?? peerListsOf(settings.config);
    const entries = [...peers.map((peer) => entryKey('xnap', peer)), ...amfs.map((amf) => entryKey('ngap', amf))];
    if (`${entries}` !== `${view.entries}`) view.fitted = '';
    view.entries = entries;
    view.listsAt = performance.now();
  }

  private propose(view: View): void {
    const { generation, plan, proposal } = view;
    if (proposal && proposal.revision > plan.revision && performance.now() < proposal.until) return;
    const observed = this.observe(view);
    const { reports, silent, expectsMore, transports } = observed;
    const situation = JSON.stringify([
      plan.revision,
      view.requestRevision,
      reports,
      [...silent],
      expectsMore,
      [...transports],
    ]);
    if (situation === view.fitted) return;
    const next = nextPlan(plan, observed);
    if (next === plan) view.fitted = situation;
    // A proposal that waited for Kafka would act on what is no longer so.
    if (next === plan || !this.bus.ready) return;
    const { revision } = next;
    const { partition, task } = proposalOf(next);
    view.proposal = { revision, until: Number.POSITIVE_INFINITY };
    const published = (): void => {
      if (view.proposal?.revision === revision) view.proposal = { revision, until: performance.now() + PROPOSAL_MS };
    };
    this.bus.publish(generation, [{ partition, input: { task, at: Date.now() } }]).then(published, published);
  }

  private observe(view: View): Observed {
    const { watch, entries, requests } = view;
    const { reports, transports } = watch;
    if (reports.length > 0) view.firstAnswerAt ??= performance.now();
    const allServe =
      watch.allAnswer && reports.every(({ name }) => reports.some((one) => one.name === name && one.serving));
    const isEarly = view.firstAnswerAt === undefined || performance.now() - view.firstAnswerAt < GATHERING_MS;
    const silent = watch.silentFor(this.settings.environment.gatewayTimeoutMs / this.roundMs);
    return { reports, silent, expectsMore: isEarly && !allServe, entries, requests, transports };
  }

  private logChanges(before: GatewayPlan, after: GatewayPlan): void {
    const { logger } = this.telemetry;
    for (const { name, epoch, term } of before.gateways)
      if (!after.gateways.some((one) => one.term === term))
        logger.warn({ gateway: name, epoch }, 'a gateway has stopped or was declared dead');
    for (const { name, epoch, term, serving } of after.gateways)
      if (serving && !before.gateways.some((one) => one.term === term && one.serving))
        logger.info({ gateway: name, epoch }, 'a gateway serves');
  }
}

function briefingOf({ generation, plan, requests }: View): Briefing {
  const planned = new Map(plan.dials.map(({ request }) => [request.id, request]));
  const unknown = requests.filter((request) => {
    const before = planned.get(request.id);
    return before === undefined || !leadsToSame(before, request);
  });
  return { generation, plan, describe: [...new Set(unknown.map(({ via }) => via))] };
}
