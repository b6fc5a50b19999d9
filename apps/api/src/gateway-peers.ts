import { Metadata } from '@grpc/grpc-js';
import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import type { gateway as contract } from '@xnplane/contracts';
import { called } from '@xnplane/grpc';
import { peersChanged, readLists } from '@xnplane/node/api';
import { Connection } from '@xnplane/redis';
import { reasonOf, Telemetry } from '@xnplane/telemetry';
import { GATEWAY_CALL_MS } from './all-gateways.ts';
import { ClusterBackend } from './cluster-backend.ts';

/** A gateway that has started anew waits for the lists, so they are offered this often. */
const OFFER_MS = 500;

/** Keeps the gateways, which cannot read the store, in line with the peers, accept list and AMFs there. */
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
      await Promise.all(
        this.backend.gateways.all.map(async ({ client }) => {
          if ((await send(client, request)).wanted)
            await send(client, { ...request, json: JSON.stringify(stored?.current) });
        }),
      );
    } catch (error) {
      // The services that depend on the gateway and on Redis warn of their absence.
      this.telemetry.logger.debug({ reason: reasonOf(error) }, 'cannot give the gateway its peers');
    }
  }
}

function send(
  client: contract.GatewayServiceClient,
  request: contract.SetPeersRequest,
): Promise<contract.SetPeersResponse> {
  const deadline = Date.now() + GATEWAY_CALL_MS;
  return called((done) => client.setPeers(request, new Metadata(), { deadline }, done));
}
