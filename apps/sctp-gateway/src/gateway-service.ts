import { setTimeout as pause } from 'node:timers/promises';
import { Metadata } from '@grpc/grpc-js';
import { type BeforeApplicationShutdown, Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { gateway as contract } from '@xnplane/contracts';
import { Gateway, watchGateway } from '@xnplane/gateway';
import { GrpcServer, offer, unary } from '@xnplane/grpc';
import { Readiness, ServiceSettings } from '@xnplane/services';
import { DEFAULT_PORTS } from '@xnplane/settings';
import { Telemetry } from '@xnplane/telemetry';
import { Codecs } from './codecs.ts';
import { Deliveries } from './deliveries.ts';
import { Duty } from './duty.ts';
import { StoredPeers } from './stored-peers.ts';
import { Uplink } from './uplink.ts';

const FLUSH_MS = 2000;
/** A neighbour that does not answer our SHUTDOWN holds the handover to another gateway up for no longer than this. */
const SHUTDOWN_MS = 300;
/** For how long a gateway that stops waits for the coordinator to have seen that. */
const HANDOVER_MS = 500;

/** Ends SCTP. What arrives goes to the codec, and what the procedure services deliver goes out, each once. */
@Injectable()
export class GatewayService implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly grpc: GrpcServer;

  constructor(
    @Inject(ServiceSettings) { environment }: ServiceSettings,
    @Inject(Readiness) private readonly readiness: Readiness,
    @Inject(Gateway) private readonly gateway: Gateway,
    @Inject(Uplink) private readonly uplink: Uplink,
    @Inject(Codecs) private readonly codecs: Codecs,
    @Inject(Duty) private readonly duty: Duty,
    @Inject(Deliveries) private readonly deliveries: Deliveries,
    @Inject(StoredPeers) peers: StoredPeers,
    @Inject(Telemetry) { logger, metrics }: Telemetry,
  ) {
    this.grpc = new GrpcServer(environment.grpc);
    const handlers: contract.GatewayServiceServer = {
      deliver: (call) => deliveries.serve(call),
      coordinate: unary((request) => duty.answer(request)),
      setPeers: unary((request) => peers.take(request)),
      listDials: unary(() => ({ dials: gateway.dialStatus() })),
      watch: (call) =>
        call
          .once(
            'cancelled',
            watchGateway(gateway, (pdu) => offer(call, pdu, pdu.aper.length)),
          )
          .sendMetadata(new Metadata()),
    };
    this.grpc.server.addService(contract.GatewayServiceService, handlers);
    metrics.watch('gatewayActive', () => Number(duty.serving));
    duty.onDisplaced = () => {
      duty.stop();
      logger.warn(
        'stopping, because only the end of this process frees its UDP port for the gateway that has taken over',
      );
      process.kill(process.pid, 'SIGTERM');
    };
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.grpc.listen(DEFAULT_PORTS.gateway);
    await this.duty.begin();
    this.readiness.follow(() => this.duty.fulfilled && this.codecs.reachable);
    this.readiness.followActivity(() => this.duty.serving);
  }

  /** The neighbours are told first, and then the partitions, so that both release their side. */
  async beforeApplicationShutdown(): Promise<void> {
    const { duty, uplink } = this;
    duty.stop();
    const stopped = this.gateway.stop();
    await Promise.race([stopped.then(() => within(SHUTDOWN_MS, () => uplink.idle)), pause(SHUTDOWN_MS)]);
    duty.leaving = true;
    const handedOver = this.deliveries.knownGateways > 1 && within(HANDOVER_MS, () => !duty.planned);
    await stopped;
    await Promise.all([handedOver, within(FLUSH_MS, () => uplink.idle)]);
    uplink.close();
    await this.grpc.close(0);
  }
}

async function within(ms: number, holds: () => boolean): Promise<void> {
  for (const deadline = performance.now() + ms; !holds() && performance.now() < deadline; ) await pause(10);
}
