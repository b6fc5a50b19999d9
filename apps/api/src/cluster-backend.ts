import { status } from '@grpc/grpc-js';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { gateway as contract } from '@xnplane/contracts';
import type { Application, History } from '@xnplane/engine';
import { Replicas, RpcError } from '@xnplane/grpc';
import type { Backend } from '@xnplane/host';
import { KafkaBus } from '@xnplane/kafka';
import { applicationFor } from '@xnplane/node';
import { peerStatuses } from '@xnplane/node/api';
import { Connection, countLosses, RedisHistory, RedisJournal, RedisStore, SharedClock } from '@xnplane/redis';
import { ServiceSettings } from '@xnplane/services';
import type { Config } from '@xnplane/settings';
import { HistoryReader } from '@xnplane/telemetry/history';
import { listDials, watchGateways } from './all-gateways.ts';
import { OpenCommands } from './open-commands.ts';

const LOSSES_MS = 1000;
/** With this many commands waiting for Kafka, more are refused. */
const MAX_BACKLOG = 10_000;

/** Commands go to Kafka, and events come from the journal, so any replica serves any host. */
@Injectable()
export class ClusterBackend implements Backend, OnApplicationShutdown {
  readonly hasReplicas = true;
  readonly config: Config;
  readonly application: Application;
  readonly history: History;
  readonly gateways: Replicas<contract.GatewayServiceClient>;
  private readonly open = new OpenCommands();
  private readonly lossTimer: NodeJS.Timeout;

  constructor(
    @Inject(ServiceSettings) { config, environment }: ServiceSettings,
    @Inject(KafkaBus) private readonly bus: KafkaBus,
    @Inject(Connection) private readonly connection: Connection,
    @Inject(RedisStore) readonly store: RedisStore,
    @Inject(SharedClock) private readonly clock: SharedClock,
    @Inject(RedisJournal) readonly journal: RedisJournal,
  ) {
    this.config = config;
    journal.on('entry', ({ events }) => {
      for (const event of events) if (event.kind === 'outcome') this.open.close(event.command);
    });
    this.lossTimer = setInterval(() => {
      const { generation } = connection;
      countLosses(connection).then(
        (losses) => this.open.review(generation, losses),
        () => {},
      );
    }, LOSSES_MS);
    this.application = applicationFor(config);
    this.history = new HistoryReader(new RedisHistory(connection));
    this.gateways = new Replicas(contract.GatewayServiceClient, environment.gateway, environment.grpc);
  }

  get ready(): boolean {
    return this.bus.ready && this.journal.following;
  }

  readonly submit: Backend['submit'] = ({ partition, task }, _, traceparent) => {
    if (!this.journal.following || this.bus.backlog > MAX_BACKLOG || this.bus.full)
      throw new RpcError(status.UNAVAILABLE, 'Kafka or Redis is not available');
    // A write to Kafka that is repeated may arrive twice, so every command is taken once, not only the host's repeats.
    // A second copy of a decision finds its question closed.
    const once = task.kind === 'command' ? task.command : undefined;
    const input = { task, at: Date.now(), once, traceparent };
    const { generation } = this.connection;
    const send = (): Promise<void> => this.bus.publish(generation, [{ partition, input }]);
    if ('command' in task && task.command !== undefined) this.open.add(task.command, send);
    return send();
  };

  async now(): Promise<number> {
    await this.clock.join();
    return this.clock.now();
  }

  readonly peers: Backend['peers'] = async () => peerStatuses(await listDials(this.gateways), this.store, this.config);

  readonly watch: Backend['watch'] = (onPdu, onEnd) => watchGateways(this.gateways, onPdu, onEnd);

  onApplicationShutdown(): void {
    this.gateways.close();
    clearInterval(this.lossTimer);
  }
}
