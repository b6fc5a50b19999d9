import { Inject, Injectable } from '@nestjs/common';
import { gateway as contract } from '@xnplane/contracts';
import { AcknowledgedStream, type Replica, Replicas } from '@xnplane/grpc';
import { ServiceSettings } from '@xnplane/services';
import { Telemetry } from '@xnplane/telemetry';

const TICK_MS = 100;
/** A codec that leaves an empty request unanswered for this long is frozen or cut off. Waiting for Kafka does not delay it. */
const PATIENCE_TICKS = 3;

export type Codec = Replica<contract.RouterServiceClient>;

interface Probe {
  readonly stream: AcknowledgedStream<never, contract.RouteRequest, contract.RouteResponse>;
  withoutBus: boolean;
}

/** The replicas of the codec, and which of them are fit for work. */
@Injectable()
export class Codecs {
  /** Called ten times a second, when `fit` may have changed. */
  onTick: () => void = () => {};
  private readonly replicas: Replicas<contract.RouterServiceClient>;
  private readonly probes = new Map<Codec, Probe>();
  private readonly timer = setInterval(() => this.tick(), TICK_MS);

  constructor(@Inject(ServiceSettings) { environment }: ServiceSettings, @Inject(Telemetry) { logger }: Telemetry) {
    this.replicas = new Replicas(contract.RouterServiceClient, environment.codec, environment.grpc);
    this.replicas.on('unresolved', (reason) => logger.warn({ reason }, 'cannot reach the codec'));
    this.replicas.follow((codec) => {
      const { target } = codec;
      const probe: Probe = {
        withoutBus: false,
        stream: new AcknowledgedStream({
          open: () => codec.client.route(),
          request: (): contract.RouteRequest => ({ events: [] }),
          sizeOf: () => 0,
          greets: true,
          onAcknowledged(_, { withoutBus }) {
            probe.withoutBus = withoutBus;
          },
          onChange: (connected, reason) =>
            connected
              ? logger.info({ target }, 'reached the codec')
              : logger.warn({ target, reason }, 'cannot reach the codec'),
        }),
      };
      this.probes.set(codec, probe);
      return () => {
        probe.stream.close();
        this.probes.delete(codec);
      };
    });
  }

  get reachable(): boolean {
    return [...this.probes.values()].some(({ stream }) => stream.connected);
  }

  /** Those that answer, and of these only the ones with a connection to Kafka, if there are any. */
  get fit(): Codec[] {
    const answering = [...this.probes].filter(([, { stream }]) => stream.connected && stream.silence < PATIENCE_TICKS);
    const withBus = answering.filter(([, { withoutBus }]) => !withoutBus);
    return (withBus.length > 0 ? withBus : answering).map(([codec]) => codec);
  }

  close(): void {
    clearInterval(this.timer);
    this.replicas.close();
  }

  private tick(): void {
    for (const { stream } of this.probes.values()) {
      stream.tick();
      // With one replica there is no choice to make.
      if (this.probes.size > 1 && stream.idle) stream.greet();
    }
    this.onTick();
  }
}
