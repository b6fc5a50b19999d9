import type { ServerDuplexStream } from '@grpc/grpc-js';
import { Inject, Injectable } from '@nestjs/common';
import type { gateway as contract } from '@xnplane/contracts';
import { Gateway } from '@xnplane/gateway';
import { Telemetry } from '@xnplane/telemetry';
import { Uplink } from './uplink.ts';

/** A procedure service that is being replaced is no reason to stop reading at once. */
const STORE_GRACE_MS = 1000;

type DeliverCall = ServerDuplexStream<contract.DeliverRequest, contract.DeliverResponse>;

/** Sends what the procedure services deliver, each PDU once, and heeds what they say of the store and the bus. */
@Injectable()
export class Deliveries {
  /** The last number taken from each partition. */
  private readonly taken = new Map<string, number>();
  /** How many gateways each service knows of. */
  private readonly gatewayCounts = new Map<DeliverCall, number>();
  private readonly withStore = new Set<DeliverCall>();
  private storeTimer: NodeJS.Timeout | undefined;
  /** These two are of the present generation. */
  private losses = 0;
  private witness: contract.Witness | undefined;

  constructor(
    @Inject(Gateway) private readonly gateway: Gateway,
    @Inject(Uplink) private readonly uplink: Uplink,
    @Inject(Telemetry) private readonly telemetry: Telemetry,
  ) {}

  /** The most gateways that a service knows of, or 0 while none has called. */
  get knownGateways(): number {
    return Math.max(0, ...this.gatewayCounts.values());
  }

  serve(call: DeliverCall): void {
    let toldEpoch: string | undefined;
    call.on('data', (request: contract.DeliverRequest) => {
      this.gatewayCounts.set(call, Math.max(1, request.gateways));
      this.take(call, request);
      const { epoch } = this.gateway;
      if (epoch === toldEpoch && request.deliveries.length > 0) call.write({ generation: 0, witness: undefined });
      else call.write({ epoch, generation: this.uplink.generation, witness: this.witness });
      toldEpoch = epoch;
    });
    call.once('end', () => call.end());
    call.once('close', () => {
      this.gatewayCounts.delete(call);
      this.noteStore(call, false);
    });
  }

  private take(call: DeliverCall, request: contract.DeliverRequest): void {
    const { generation, storeAvailable, deliveries, losses = 0, witness } = request;
    if (generation > this.uplink.generation) {
      this.taken.clear();
      this.losses = losses;
      this.witness = undefined;
      this.uplink.beginGeneration(generation);
    }
    this.noteStore(call, storeAvailable);
    if (generation !== this.uplink.generation) return;
    if (witness && witness.commit > (this.witness?.commit ?? -1)) this.witness = witness;
    for (const { place: partition, seq, link, aper, lane: streamKey } of deliveries) {
      if (seq <= (this.taken.get(partition) ?? -1)) continue;
      this.taken.set(partition, seq);
      if (aper) this.gateway.send(link, aper, streamKey);
      else this.gateway.disconnect(link);
    }
    if (losses <= this.losses) return;
    this.losses = losses;
    this.telemetry.logger.warn({ losses }, 'input was lost on the bus: announcing the associations again');
    this.uplink.resync();
  }

  private noteStore(call: DeliverCall, available: boolean): void {
    if (available) {
      this.withStore.add(call);
      clearTimeout(this.storeTimer);
      this.uplink.setStoreAvailable(true);
    } else if (this.withStore.delete(call) && this.withStore.size === 0) {
      this.storeTimer = setTimeout(() => this.uplink.setStoreAvailable(false), STORE_GRACE_MS).unref();
    }
  }
}
