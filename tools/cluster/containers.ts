import type { StartedTestContainer } from 'testcontainers';
import { brokerSettings, KAFKA_VERSION } from './kafka.ts';
import type { Part } from './part.ts';
import { freePort, until } from './processes.ts';

export async function containerEngineAnswers(): Promise<boolean> {
  // It loads on Node 20 only because package.json holds its undici at version 7.
  const { getContainerRuntimeClient } = await import('testcontainers');
  return getContainerRuntimeClient().then(
    () => true,
    () => false,
  );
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
        const handle = await engineHandle(started.getId());
        // The engine takes connections for a server that does not listen yet, so only the log tells.
        const starts = async (): Promise<number> =>
          String(await handle.logs({ stdout: true, stderr: true })).split(readyLine).length;
        const before = await starts();
        await handle.start();
        await until(`${image} is ready again`, async () => (await starts()) > before);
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
      image: process.env.XNPLANE_KAFKA_IMAGE ?? `apache/kafka:${KAFKA_VERSION}`,
      port: hostPort,
      environment: Object.fromEntries(variables),
      readyLine: /Kafka Server started/,
    };
  });
}

export function redisContainer(): Promise<Part> {
  return containerPart((port) => ({
    image: process.env.XNPLANE_REDIS_IMAGE ?? 'redis:7.4',
    port,
    command: ['redis-server', '--port', `${port}`, '--save', '86400 1', '--protected-mode', 'no'],
    readyLine: /Ready to accept connections/,
  }));
}
