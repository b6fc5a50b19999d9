import { execFile, execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { LocalPart, type Part } from './part.ts';
import { CACHE, freePort, hasCommand, isRunning, terminate } from './processes.ts';

export const KAFKA_VERSION = '4.3.2';
const JARS = join(CACHE, `kafka-${KAFKA_VERSION}`);

/** One broker that is its own controller. */
export function brokerSettings(
  listen: string,
  advertised: string,
  controller: string,
): Record<string, string | number> {
  return {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${controller}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `PLAINTEXT://${listen},CONTROLLER://${controller}`,
    'advertised.listeners': `PLAINTEXT://${advertised}`,
    'listener.security.protocol.map': 'CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT',
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 1,
    'group.initial.rebalance.delay.ms': 0,
    'auto.create.topics.enable': 'false',
    'num.network.threads': 2,
    'num.io.threads': 2,
    'log.index.size.max.bytes': 1024 * 1024,
  };
}

/** The commands that are missing to run Kafka as a local process. */
export function kafkaNeeds(): string[] {
  return [
    ...(hasCommand('java', '-version') ? [] : ['Java 17 or later']),
    ...(existsSync(JARS) || hasCommand('mvn', '-version') ? [] : ['Maven']),
  ];
}

export function kafkaJars(): string {
  if (existsSync(JARS)) return JARS;
  console.error(`Fetching Kafka ${KAFKA_VERSION} with Maven into ${JARS}`);
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'fetch-'));
  const dependency = (group: string, artifact: string, version: string): string =>
    `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;
  const dependencies =
    dependency('org.apache.kafka', 'kafka_2.13', KAFKA_VERSION) + dependency('org.slf4j', 'slf4j-simple', '1.7.36');
  const project =
    '<modelVersion>4.0.0</modelVersion><groupId>xnplane</groupId><artifactId>kafka</artifactId><version>1</version>';
  try {
    writeFileSync(join(work, 'pom.xml'), `<project>${project}<dependencies>${dependencies}</dependencies></project>`);
    execFileSync('mvn', ['-q', '-B', 'dependency:copy-dependencies', '-DoutputDirectory=jars'], {
      cwd: work,
      stdio: ['ignore', 2, 2],
    });
    if (!existsSync(JARS)) renameSync(join(work, 'jars'), JARS);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return JARS;
}

type Settings = Record<string, string | number>;

function javaArguments(heapMiB: number): string[] {
  return [
    `-Xmx${heapMiB}m`,
    '-XX:+UseSerialGC',
    '-XX:TieredStopAtLevel=1',
    '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
    '-cp',
    join(kafkaJars(), '*'),
  ];
}

function newClusterId(): string {
  return `x${randomBytes(16).toString('base64url').slice(1)}`;
}

/** One broker as a local process. Its process is `child`, and `start` brings it back with the data that it has. */
export class LocalBroker extends LocalPart {
  private readonly format: readonly string[];

  constructor(port: number, clusterId: string, heapMiB: number, settings: Settings) {
    const java = javaArguments(heapMiB);
    const fileIn = (folder: string): string => join(folder, 'server.properties');
    super('kafka', port, (folder) => {
      const lines = Object.entries({ 'log.dirs': join(folder, 'data'), ...settings });
      writeFileSync(fileIn(folder), lines.map(([key, value]) => `${key}=${value}\n`).join(''));
      return { command: 'java', args: [...java, 'kafka.Kafka', fileIn(folder)] };
    });
    this.format = [...java, 'kafka.tools.StorageTool', 'format', '-t', clusterId, '-c', fileIn(this.folder)];
  }

  get pid(): number | undefined {
    return this.child?.pid;
  }

  kill(): Promise<void> {
    return terminate(this.child, 'SIGKILL');
  }

  /** Kills it and empties its disk, as the deletion of a pod without a volume does. */
  async wipe(): Promise<void> {
    await this.kill();
    rmSync(join(this.folder, 'data'), { recursive: true, force: true });
    await promisify(execFile)('java', this.format);
  }
}

/** Apache Kafka as a local process. `more` adds to its settings, given its port. */
export async function localKafka(more: (port: number) => Settings = () => ({})): Promise<LocalBroker> {
  const [port, controller] = [await freePort(), await freePort()];
  const address = `127.0.0.1:${port}`;
  const settings = { ...brokerSettings(address, address, `127.0.0.1:${controller}`), ...more(port) };
  const broker = new LocalBroker(port, newClusterId(), 512, settings);
  await broker.wipe();
  return broker;
}

export interface KafkaClusterOptions {
  /** 3 unless given. */
  readonly brokers?: number;
  /** How soon Kafka moves the leaders of a silent broker. Kafka's own default is 9 s. */
  readonly brokerSessionTimeoutMs?: number;
  readonly settings?: Settings;
}

/** As a `Part` it acts on all of its brokers at once, and its address is a list with commas. */
export interface KafkaCluster extends Part {
  /** The broker with the id 1 comes first. */
  readonly brokers: readonly LocalBroker[];
}

/** Several brokers as local processes. Each is a controller too, and holds a replica of every partition. */
export async function localKafkaCluster(options: KafkaClusterOptions = {}): Promise<KafkaCluster> {
  const { brokers: count = 3, brokerSessionTimeoutMs: sessionMs } = options;
  const nodes: { id: number; port: number; controller: string }[] = [];
  for (let id = 1; id <= count; id++)
    nodes.push({ id, port: await freePort(), controller: `127.0.0.1:${await freePort()}` });
  const replication = Math.min(count, 3);
  const shared = {
    'controller.quorum.voters': nodes.map(({ id, controller }) => `${id}@${controller}`).join(),
    'default.replication.factor': replication,
    'offsets.topic.replication.factor': replication,
    'log.cleaner.dedupe.buffer.size': 4 * 1024 * 1024,
    ...(sessionMs && {
      'broker.session.timeout.ms': sessionMs,
      'broker.heartbeat.interval.ms': Math.floor(sessionMs / 6),
    }),
    ...options.settings,
  };
  const clusterId = newClusterId();
  const brokers = nodes.map(({ id, port, controller }) => {
    const address = `127.0.0.1:${port}`;
    const settings = { ...brokerSettings(address, address, controller), 'node.id': id, ...shared };
    return new LocalBroker(port, clusterId, 256, settings);
  });
  const onEach = async (act: (broker: LocalBroker) => Promise<void>): Promise<void> =>
    void (await Promise.all(brokers.map(act)));
  await onEach((broker) => broker.wipe());
  return {
    brokers,
    address: brokers.map(({ address }) => address).join(),
    start: () => onEach(async (broker) => (isRunning(broker.child) ? undefined : broker.start())),
    stop: () => onEach((broker) => broker.stop()),
    destroy: () => onEach((broker) => broker.destroy()),
  };
}
