import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LocalPart } from './part.ts';
import { CACHE, freePort, hasCommand } from './processes.ts';

export const KAFKA_VERSION = '4.3.2';
const JARS = join(CACHE, `kafka-${KAFKA_VERSION}`);

/** How soon a silent replica loses its partitions. The broker's own minimum is 6 s. */
export const SESSION_TIMEOUT_MS = 1500;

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
    'group.min.session.timeout.ms': 1000,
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

/** Apache Kafka as a local process. `more` adds to its settings, given its port. */
export async function localKafka(
  more: (port: number) => Record<string, string | number> = () => ({}),
): Promise<LocalPart> {
  const [port, controller] = [await freePort(), await freePort()];
  const java = [
    '-Xmx512m',
    '-XX:+UseSerialGC',
    '-XX:TieredStopAtLevel=1',
    '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
    '-cp',
    join(kafkaJars(), '*'),
  ];
  return new LocalPart('kafka', port, (folder) => {
    const file = join(folder, 'server.properties');
    const address = `127.0.0.1:${port}`;
    const settings = {
      ...brokerSettings(address, address, `127.0.0.1:${controller}`),
      'log.dirs': join(folder, 'data'),
      ...more(port),
    };
    writeFileSync(
      file,
      Object.entries(settings)
        .map(([key, value]) => `${key}=${value}\n`)
        .join(''),
    );
    const id = `x${randomBytes(16).toString('base64url').slice(1)}`;
    execFileSync('java', [...java, 'kafka.tools.StorageTool', 'format', '-t', id, '-c', file], { stdio: 'pipe' });
    return { command: 'java', args: [...java, 'kafka.Kafka', file] };
  });
}
