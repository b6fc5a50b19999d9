import { Inject, Injectable } from '@nestjs/common';
import type { gateway as contract } from '@xnplane/contracts';
import type { LinkEvent, TnlAssociationId } from '@xnplane/engine';
import { Gateway } from '@xnplane/gateway';
import { AcknowledgedStream } from '@xnplane/grpc';
import { Telemetry } from '@xnplane/telemetry';
import { type Codec, Codecs } from './codecs.ts';

/** A TNL association keeps to one stream, and so to one codec replica at a time. */
const STREAMS = 8;
/** With this many bytes of an association not yet in Kafka, reading from it stops. Each event counts 512 more than its PDU. */
const MAX_PENDING = 1024 * 1024;

/** With this many of all associations, those that have ended included, reading stops from every one that has any. */
const MAX_BACKLOG = 256 * MAX_PENDING;

interface Carrier {
  readonly stream: AcknowledgedStream<contract.LinkEvent, contract.RouteRequest, contract.RouteResponse>;
  codec?: Codec | undefined;
}

const sizeOf = (event: Pick<contract.LinkEvent, 'aper'>): number => 512 + (event.aper?.length ?? 0);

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
  /** The bytes that wait for Kafka. */
  backlog = 0;
  private readonly carriers: Carrier[];
  private readonly pending = new Map<TnlAssociationId, number>();
  /** The events from before the first generation, of the associations that are still up. */
  private readonly early = new Map<TnlAssociationId, { events: LinkEvent[]; bytes: number }>();
  private announcedEpoch: string | undefined;
  private serving = false;
  private storeAvailable = false;

  constructor(
    @Inject(Telemetry) { metrics }: Telemetry,
    @Inject(Gateway) private readonly gateway: Gateway,
    @Inject(Codecs) private readonly codecs: Codecs,
  ) {
    this.carriers = Array.from({ length: STREAMS }, (_, index) => {
      const carrier: Carrier = {
        stream: new AcknowledgedStream<contract.LinkEvent, contract.RouteRequest, contract.RouteResponse>({
          open: () => {
            carrier.codec = choose(codecs.fit, index);
            return carrier.codec?.client.route();
          },
          request: (events) => ({ events }),
          sizeOf,
          greets: false,
          onAcknowledged: (events) => {
            for (const event of events) this.account(event.link, -sizeOf(event));
          },
        }),
      };
      return carrier;
    });
    codecs.onTick = () => this.spread();
    gateway.on('event', (event) => this.take(event));
    metrics.watch('gatewayBacklog', () => this.backlog);
  }

  get idle(): boolean {
    return this.carriers.every(({ stream }) => stream.idle);
  }

  /** Only a gateway that serves may announce its epoch, which ends the earlier ones of its name. */
  setServing(serving: boolean): void {
    this.serving = serving;
    this.announceEpoch();
  }

  beginGeneration(generation: number): void {
    const first = this.generation === 0;
    this.generation = generation;
    this.announcedEpoch = undefined;
    this.announceEpoch();
    if (!first) this.gateway.resync();
    for (const { events } of this.early.values()) for (const event of events) this.take(event);
    this.early.clear();
  }

  /** Input was lost, perhaps the end of an association. A new epoch makes the partitions drop all of the old one. */
  resync(): void {
    if (!this.serving) return;
    this.gateway.beginEpoch();
    this.announceEpoch();
    this.gateway.resync();
  }

  /** Without the store nothing is answered, so reading on would only pile requests up in Kafka. */
  setStoreAvailable(available: boolean): void {
    if (available === this.storeAvailable) return;
    this.storeAvailable = available;
    for (const link of this.gateway.linkIds) this.account(link, 0);
  }

  close(): void {
    for (const { stream } of this.carriers) stream.close();
    this.codecs.close();
  }

  private announceEpoch(): void {
    const {
      generation,
      gateway: { epoch },
    } = this;
    if (!this.serving || generation === 0 || epoch === this.announcedEpoch) return;
    this.announcedEpoch = epoch;
    // On every stream: an earlier epoch that arrived after an association of a later one would end that association.
    for (const { stream } of this.carriers)
      stream.push({ generation, link: '', seq: 0, at: Date.now(), protocol: '', epoch });
  }

  /** A stream leaves an unfit codec at once. Otherwise it moves only while it has nothing to send twice. */
  private spread(): void {
    const { fit } = this.codecs;
    for (const [index, carrier] of this.carriers.entries()) {
      const { codec, stream } = carrier;
      if (codec === undefined || fit.length === 0 || codec === choose(fit, index)) continue;
      if (!stream.idle && fit.includes(codec)) continue;
      carrier.codec = undefined;
      stream.move();
    }
  }

  private keepEarly(event: LinkEvent): void {
    const kept = this.early.get(event.link) ?? { events: [], bytes: 0 };
    if (event.kind === 'link-down') this.early.delete(event.link);
    // A held association gives events only while it ends, and they are then dropped with it.
    else if (kept.bytes < MAX_PENDING) {
      kept.events.push(event);
      kept.bytes += sizeOf(message(event));
      this.early.set(event.link, kept);
    }
    this.gateway.hold(event.link, true);
  }

  private take(event: LinkEvent): void {
    if (this.generation === 0) {
      this.keepEarly(event);
      return;
    }
    const stamped = { ...message(event), generation: this.generation };
    this.carriers[Number(event.link.slice(event.link.indexOf('-') + 1)) % STREAMS]?.stream.push(stamped);
    this.account(event.link, sizeOf(stamped));
  }

  private account(link: TnlAssociationId, bytes: number): void {
    if (link === '') return;
    const pending = (this.pending.get(link) ?? 0) + bytes;
    if (pending === 0) this.pending.delete(link);
    else this.pending.set(link, pending);
    this.backlog += bytes;
    const backlogged = this.backlog > MAX_BACKLOG;
    this.gateway.admission.backlogged = backlogged;
    this.gateway.hold(link, pending > (backlogged ? 0 : MAX_PENDING) || !this.storeAvailable);
  }
}

function choose(codecs: readonly Codec[], index: number): Codec | undefined {
  return codecs[index % codecs.length];
}
