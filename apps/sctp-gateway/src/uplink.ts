import { Inject, Injectable } from '@nestjs/common';
import { gateway as contract } from '@xnplane/contracts';
import type { LinkEvent, TnlAssociationId } from '@xnplane/engine';
import { Gateway } from '@xnplane/gateway';
import { AcknowledgedStream, connect } from '@xnplane/grpc';
import { ServiceSettings } from '@xnplane/services';
import { Telemetry } from '@xnplane/telemetry';

/** A TNL association keeps to one stream, and so to one codec replica at a time. */
const STREAMS = 8;
/** With this many bytes of an association not yet in Kafka, reading from it stops. Each event counts 512 more than its PDU. */
const MAX_PENDING = 1024 * 1024;

const sizeOf = (event: contract.LinkEvent): number => 512 + (event.aper?.length ?? 0);

function message(event: LinkEvent): Omit<contract.LinkEvent, 'generation'> {
  const { link, seq, at } = event;
  if (event.kind === 'link-down') return { link, seq, at, protocol: '', down: true };
  if (event.kind === 'pdu') return { link, seq, at, protocol: event.protocol, aper: event.bytes };
  const { protocol, dialled, address, port, resync = false, profile, gateway, dialRequest } = event;
  return {
    link,
    seq,
    at,
    protocol,
    up: { dialled, address, port, resync, profile: JSON.stringify(profile), gateway, dialRequest },
  };
}

/** Keeps what arrives at the gateway until Kafka has it, and stops reading from an association that gets too far ahead. */
@Injectable()
export class Uplink {
  /** Of the store. 0 until a procedure service has told it. */
  generation = 0;
  private readonly client: contract.RouterServiceClient;
  private readonly streams: AcknowledgedStream<contract.LinkEvent, contract.RouteRequest>[];
  private readonly pending = new Map<TnlAssociationId, number>();
  private early: LinkEvent[] = [];
  private storeAvailable = false;

  constructor(
    @Inject(ServiceSettings) { environment }: ServiceSettings,
    @Inject(Telemetry) { logger, metrics }: Telemetry,
    @Inject(Gateway) private readonly gateway: Gateway,
  ) {
    this.client = connect(contract.RouterServiceClient, environment.codec, environment.grpc);
    let reachable: boolean | undefined;
    const onChange = (connected: boolean, reason?: string): void => {
      if (connected !== reachable)
        logger[connected ? 'info' : 'warn']({ reason }, connected ? 'reached the codec' : 'cannot reach the codec');
      reachable = connected;
    };
    this.streams = Array.from(
      { length: STREAMS },
      () =>
        new AcknowledgedStream<contract.LinkEvent, contract.RouteRequest>({
          open: () => this.client.route(),
          request: (events) => ({ events }),
          sizeOf,
          greets: false,
          onAcknowledged: (events) => {
            for (const event of events) this.account(event.link, -sizeOf(event));
          },
          onChange,
        }),
    );
    gateway.on('event', (event) => this.take(event));
    metrics.watch('gatewayBacklog', () => this.backlog);
  }

  get idle(): boolean {
    return this.streams.every((stream) => stream.idle);
  }

  /** The bytes that wait for Kafka. */
  get backlog(): number {
    return [...this.pending.values()].reduce((sum, bytes) => sum + bytes, 0);
  }

  beginGeneration(generation: number): void {
    const first = this.generation === 0;
    this.generation = generation;
    this.streams[0]?.push({ generation, link: '', seq: 0, at: Date.now(), protocol: '', epoch: this.gateway.epoch });
    if (!first) this.gateway.resync();
    for (const event of this.early.splice(0)) this.take(event);
  }

  /** Without the store nothing is answered, so reading on would only pile requests up in Kafka. */
  setStoreAvailable(available: boolean): void {
    if (available === this.storeAvailable) return;
    this.storeAvailable = available;
    for (const link of this.gateway.linkIds) this.account(link, 0);
  }

  close(): void {
    for (const stream of this.streams) stream.close();
    this.client.close();
  }

  private take(event: LinkEvent): void {
    if (this.generation === 0) {
      this.early =
        event.kind === 'link-down' ? this.early.filter(({ link }) => link !== event.link) : [...this.early, event];
      this.gateway.hold(event.link, true);
      return;
    }
    const stamped = { ...message(event), generation: this.generation };
    this.streams[Number(event.link.slice(event.link.indexOf('-') + 1)) % STREAMS]?.push(stamped);
    this.account(event.link, sizeOf(stamped));
  }

  private account(link: TnlAssociationId, bytes: number): void {
    if (link === '') return;
    const pending = (this.pending.get(link) ?? 0) + bytes;
    if (pending === 0) this.pending.delete(link);
    else this.pending.set(link, pending);
    this.gateway.hold(link, pending > MAX_PENDING || !this.storeAvailable);
  }
}
