import { type ServerDuplexStream, status } from '@grpc/grpc-js';
import { type BeforeApplicationShutdown, Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { gateway as contract } from '@xnplane/contracts';
import { familyOf, type LinkEvent, type ProtocolName, Topology } from '@xnplane/engine';
import { GrpcServer } from '@xnplane/grpc';
import { addCodecService } from '@xnplane/host/codec-service';
import { KafkaBus } from '@xnplane/kafka';
import { Readiness, ServiceSettings } from '@xnplane/services';
import { DEFAULT_PORTS } from '@xnplane/settings';
import { type Routed, route } from '@xnplane/signalling';

type RouteCall = ServerDuplexStream<contract.RouteRequest, contract.RouteResponse>;

function linkEvent({ link, seq, at, up, aper, ...event }: contract.LinkEvent): LinkEvent {
  const protocol = event.protocol as ProtocolName;
  const profile = up?.profile === undefined ? undefined : JSON.parse(up.profile);
  if (up) return { kind: 'link-up', link, seq, at, protocol, ...up, resync: up.resync || undefined, profile };
  return aper ? { kind: 'pdu', link, seq, at, protocol, bytes: aper } : { kind: 'link-down', link, seq, at };
}

/** Decodes each PDU to find its partitions, and puts it on Kafka. It keeps no state. */
@Injectable()
export class CodecService implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly topology: Topology;
  private readonly grpc: GrpcServer;
  private readonly calls = new Set<RouteCall>();

  constructor(
    @Inject(ServiceSettings) { config, environment }: ServiceSettings,
    @Inject(Readiness) private readonly readiness: Readiness,
    @Inject(KafkaBus) private readonly bus: KafkaBus,
  ) {
    this.topology = new Topology(config.partitions);
    this.grpc = new GrpcServer(environment.grpc);
    const handlers: contract.RouterServiceServer = { route: (call) => this.serve(call) };
    this.grpc.server.addService(contract.RouterServiceService, handlers);
    addCodecService(this.grpc);
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.grpc.listen(DEFAULT_PORTS.codec);
    this.readiness.follow(() => this.bus.ready);
  }

  /** The gateway sends what is not yet answered to another replica. */
  async beforeApplicationShutdown(): Promise<void> {
    const closed = this.grpc.close(1000);
    for (const call of this.calls) call.emit('error', { code: status.UNAVAILABLE, details: 'the codec is stopping' });
    await closed;
  }

  /** The requests that come in during one write to Kafka go together in the next. The gateway bounds how many they are. */
  private serve(call: RouteCall): void {
    const requests: contract.RouteRequest[] = [];
    let writing = false;
    this.calls.add(call);
    call.once('close', () => this.calls.delete(call));
    call.on('data', async (request: contract.RouteRequest) => {
      requests.push(request);
      if (writing) return;
      writing = true;
      while (requests.length > 0 && call.writable) {
        const taken = requests.splice(0);
        await this.publish(taken.flatMap(({ events }) => events));
        if (call.writable) for (const _ of taken) call.write({ withoutBus: !this.bus.ready });
      }
      writing = false;
    });
  }

  private async publish(events: readonly contract.LinkEvent[]): Promise<void> {
    const routedAt = Date.now();
    for (const generation of new Set(events.map((event) => event.generation))) {
      const routed = events.flatMap((event) => (event.generation === generation ? this.route(event) : []));
      // A setup must be in its global partition before a UE partition can ask after it.
      const isGlobal = ({ partition }: Routed): boolean => familyOf(partition) === 'global';
      await this.bus.publish(generation, routed.filter(isGlobal), routedAt);
      await this.bus.publish(
        generation,
        routed.filter((one) => !isGlobal(one)),
        routedAt,
      );
    }
  }

  private route(event: contract.LinkEvent): Routed[] {
    const { epoch, at } = event;
    if (epoch === undefined) return route(this.topology, linkEvent(event));
    return this.topology.all().map((partition) => ({ partition, input: { task: { kind: 'gateway-up', epoch }, at } }));
  }
}
