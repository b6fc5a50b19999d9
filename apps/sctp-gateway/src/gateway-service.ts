import { setTimeout as pause } from 'node:timers/promises';
import { Metadata, type ServerDuplexStream, status } from '@grpc/grpc-js';
import { type BeforeApplicationShutdown, Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { gateway as contract } from '@xnplane/contracts';
import { Gateway, watchGateway } from '@xnplane/gateway';
import { GrpcServer, offer, unary } from '@xnplane/grpc';
import { Readiness, ServiceSettings } from '@xnplane/services';
import { DEFAULT_PORTS } from '@xnplane/settings';
import { Telemetry } from '@xnplane/telemetry';
import { StoredPeers } from './stored-peers.ts';
import { Uplink } from './uplink.ts';

const FLUSH_MS = 2000;
/** The store's peers may differ from the file's. The api service has this long to bring them before SCTP starts. */
const PEERS_WAIT_MS = 3000;
/** A procedure service that is being replaced is no reason to stop reading at once. */
const STORE_GRACE_MS = 1000;

/** Ends SCTP. What arrives goes to the codec, and what the procedure services deliver goes out, each once. */
@Injectable()
export class GatewayService implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly grpc: GrpcServer;
  /** The last number taken from each partition. */
  private readonly taken = new Map<string, number>();
  private readonly withStore = new Set<unknown>();
  private storeTimer: NodeJS.Timeout | undefined;

  constructor(
    @Inject(ServiceSettings) { environment }: ServiceSettings,
    @Inject(Readiness) private readonly readiness: Readiness,
    @Inject(Gateway) private readonly gateway: Gateway,
    @Inject(Uplink) private readonly uplink: Uplink,
    @Inject(StoredPeers) private readonly peers: StoredPeers,
    @Inject(Telemetry) private readonly telemetry: Telemetry,
  ) {
    this.grpc = new GrpcServer(environment.grpc);
    const handlers: contract.GatewayServiceServer = {
      coordinate: (_, done) => done({ code: status.UNIMPLEMENTED }),
      deliver: (call) => this.deliver(call),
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
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.grpc.listen(DEFAULT_PORTS.gateway);
    if (!(await this.peers.knownWithin(PEERS_WAIT_MS)))
      this.telemetry.logger.info(
        'starting with the peers of the file, until the api service brings those of the store',
      );
    this.gateway.start();
    this.readiness.follow(() => true);
  }

  /** The neighbours are told first, and then the partitions, so that both release their side. */
  async beforeApplicationShutdown(): Promise<void> {
    await this.gateway.stop();
    for (const deadline = Date.now() + FLUSH_MS; !this.uplink.idle && Date.now() < deadline; ) await pause(10);
    this.uplink.close();
    await this.grpc.close(0);
    clearTimeout(this.storeTimer);
  }

  private deliver(call: ServerDuplexStream<contract.DeliverRequest, contract.DeliverResponse>): void {
    call.on('data', ({ generation, storeAvailable, deliveries }: contract.DeliverRequest) => {
      if (generation > this.uplink.generation) {
        this.taken.clear();
        this.uplink.beginGeneration(generation);
      }
      this.noteStore(call, storeAvailable);
      for (const { place: partition, seq, link, aper, lane: streamKey } of generation === this.uplink.generation
        ? deliveries
        : []) {
        if (seq <= (this.taken.get(partition) ?? -1)) continue;
        this.taken.set(partition, seq);
        if (aper) this.gateway.send(link, aper, streamKey);
        else this.gateway.disconnect(link);
      }
      call.write({ generation: 0, witness: undefined });
    });
    call.once('end', () => call.end());
    call.once('close', () => this.noteStore(call, false));
  }

  private noteStore(call: unknown, available: boolean): void {
    if (available) {
      this.withStore.add(call);
      clearTimeout(this.storeTimer);
      this.uplink.setStoreAvailable(true);
    } else if (this.withStore.delete(call) && this.withStore.size === 0) {
      this.storeTimer = setTimeout(() => this.uplink.setStoreAvailable(false), STORE_GRACE_MS).unref();
    }
  }
}
