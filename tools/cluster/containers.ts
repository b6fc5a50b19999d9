import type { StartedTestContainer } from 'testcontainers';
import { brokerSettings, KAFKA_VERSION } from './kafka.ts';
import type { Part } from './part.ts';
import { freePort } from './processes.ts';

const KAFKA_IMAGE = process.env.XNPLANE_KAFKA_IMAGE ?? `apache/kafka:${KAFKA_VERSION}`;
const REDIS_IMAGE = process.env.XNPLANE_REDIS_IMAGE ?? 'redis:7.4';

export async function containerEngineAnswers(): Promise<boolean> {
  try {
    await (await import('testcontainers')).getContainerRuntimeClient();
    return true;
  } catch {
    return false;
  }
}

interface Recipe {
  readonly image: string;
  readonly port: number;
  readonly environment?: Record<string, string>;
  readonly command?: string[];
  readonly readyLine: RegExp;
}

async function containerPart(recipe: (hostPort: number) => Recipe): Promise<Part> {
  const { GenericContainer, getContainerRuntimeClient, Wait } = await import('testcontainers');
  const hostPort = await freePort();
  const { image, port, environment = {}, command, readyLine } = recipe(hostPort);

  /** testcontainers publishes a port on every interface. These servers ask for no password, so they stay on loopback. */
  class LoopbackContainer extends GenericContainer {
    protected override async beforeContainerCreated(): Promise<void> {
      this.hostConfig.PortBindings = { [`${port}/tcp`]: [{ HostIp: '127.0.0.1', HostPort: `${hostPort}` }] };
    }
  }

  let started: StartedTestContainer | undefined;
  const engineHandle = async (id: string) => (await getContainerRuntimeClient()).container.getById(id);
  return {
    address: `127.0.0.1:${hostPort}`,
    async start() {
      if (started) {
        await (await engineHandle(started.getId())).start();
        return;
      }
      const container = new LoopbackContainer(image)
        .withExposedPorts({ container: port, host: hostPort })
        .withEnvironment(environment);
      if (command) container.withCommand(command);
      started = await container.withWaitStrategy(Wait.forLogMessage(readyLine)).withStartupTimeout(120_000).start();
    },
    async stop() {
      if (started) await (await engineHandle(started.getId())).stop({ t: 15 });
    },
    async destroy() {
      await started?.stop();
    },
  };
}

export function kafkaContainer(): Promise<Part> {
  return containerPart((hostPort) => {
    const settings = brokerSettings(`:${hostPort}`, `127.0.0.1:${hostPort}`, '127.0.0.1:9093');
    const variables = Object.entries(settings).map(([key, value]) => [
      `KAFKA_${key.toUpperCase().replaceAll('.', '_')}`,
      `${value}`,
    ]);
    return {
      image: KAFKA_IMAGE,
      port: hostPort,
      environment: Object.fromEntries(variables),
      readyLine: /Kafka Server started/,
    };
  });
}

export function redisContainer(): Promise<Part> {
  return containerPart((port) => ({
    image: REDIS_IMAGE,
    port,
    command: ['redis-server', '--port', `${port}`, '--save', '86400 1', '--protected-mode', 'no'],
    readyLine: /Ready to accept connections/,
  }));
}
