import { Metadata } from '@grpc/grpc-js';
import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import type { gateway as contract } from '@xnplane/contracts';
import { called } from '@xnplane/grpc';
import { peersChanged, readLists } from '@xnplane/node/api';
import { Connection } from '@xnplane/redis';
import { reasonOf, Telemetry } from '@xnplane/telemetry';
import { ClusterBackend, GATEWAY_CALL_MS } from './cluster-backend.ts';

/** A gateway that has started anew waits for the lists, so they are offered this often. */
const OFFER_MS = 500;

/** Keeps the gateway, which cannot read the store, in line with the peers, accept list and AMFs there. */
@Injectable()
export class GatewayPeers implements OnApplicationBootstrap, OnModuleDestroy {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    @Inject(Telemetry) private readonly telemetry: Telemetry,
    @Inject(Connection) private readonly connection: Connection,
    @Inject(ClusterBackend) private readonly backend: ClusterBackend,
  ) {}

  onApplicationBootstrap(): void {
    this.timer = setInterval(() => this.offer(), OFFER_MS);
    this.backend.journal.on('entry', ({ events }) => {
      if (events.some((event) => event.kind === 'indication' && event.name === peersChanged.name)) void this.offer();
    });
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }

  private async offer(): Promise<void> {
    try {
      const { generation } = this.connection;
      const stored = await readLists(this.backend.store);
      const request = { generation, revision: stored?.revision ?? 0 };
      if ((await this.send(request)).wanted) await this.send({ ...request, json: JSON.stringify(stored?.current) });
    } catch (error) {
      // The services that depend on the gateway and on Redis warn of their absence.
      this.telemetry.logger.debug({ reason: reasonOf(error) }, 'cannot give the gateway its peers');
    }
  }

  private send(request: contract.SetPeersRequest): Promise<contract.SetPeersResponse> {
    const deadline = Date.now() + GATEWAY_CALL_MS;
    return called((done) => this.backend.gateway.setPeers(request, new Metadata(), { deadline }, done));
  }
}
