/** `npm run cluster`: Kafka, Redis and the six services on this machine, until SIGTERM or SIGINT. */
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { loadConfig, readEnvironment } from '@xnplane/config';
import { tryPort } from '@xnplane/grpc';
import { DEFAULT_PORTS, formatAddress } from '@xnplane/settings';
import { LocalPart } from './part.ts';
import { type Parts, startParts } from './parts.ts';
import { ClusterError, freePort } from './processes.ts';
import { SentinelRedis } from './redis.ts';
import { Supervisor } from './supervisor.ts';

const USAGE =
  'usage: npm run cluster -- --config FILE [--replicas N] [--gateways N] [--standby] [--codecs N] [--sentinel]';
const MAX_COUNT = 16;

let parts: Parts | undefined;
let supervisor: Supervisor | undefined;
let stopping = false;

async function stop(exitCode: number): Promise<void> {
  if (stopping) return;
  stopping = true;
  await supervisor?.stop();
  await parts?.destroy();
  process.exit(exitCode);
}

function keepRunning(part: LocalPart): void {
  console.log(`started ${part.name} pid ${part.child?.pid}`);
  part.child?.once('exit', async () => {
    if (!stopping && parts?.redis instanceof SentinelRedis) await parts.redis.replaced(part);
    if (stopping) return;
    await part.start().catch((error) => console.error(error.message));
    keepRunning(part);
  });
}

for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => stop(0));
// npm does not always pass a signal on. If it has gone, so must the cluster.
const parent = process.ppid;
setInterval(() => process.ppid !== parent && stop(0), 500);
process.stdout.on('error', () => stop(0));

try {
  const { values } = parseArgs({
    options: {
      config: { type: 'string' },
      replicas: { type: 'string', default: '1' },
      gateways: { type: 'string', default: '1' },
      standby: { type: 'boolean' },
      sentinel: { type: 'boolean', default: false },
      codecs: { type: 'string', default: '1' },
    },
  });
  const replicas = Number(values.replicas);
  if (values.config === undefined) throw new ClusterError(USAGE);
  const configFile = resolve(process.env.INIT_CWD ?? '.', values.config);
  const { partitions } = loadConfig(configFile);
  if (!Number.isInteger(replicas) || replicas < 1 || replicas > partitions) {
    throw new ClusterError(`--replicas must be from 1 to ${partitions}, the configuration's number of partitions`);
  }
  const [gateways, codecs] = (['gateways', 'codecs'] as const).map((flag) => {
    const count = Number(values[flag]);
    if (!Number.isInteger(count) || count < 1 || count > MAX_COUNT)
      throw new ClusterError(`--${flag} must be from 1 to ${MAX_COUNT}`);
    return count;
  });
  const api = readEnvironment(process.env).api.listen ?? {
    host: '127.0.0.1',
    port: (await tryPort(DEFAULT_PORTS.api)) ?? (await freePort()),
  };

  parts = await startParts({ sentinel: values.sentinel });
  const { kafka, redis } = parts;
  const processes = redis instanceof SentinelRedis ? [kafka, ...redis.servers, ...redis.sentinels] : [kafka, redis];
  for (const part of processes) if (part instanceof LocalPart) keepRunning(part);
  supervisor = await Supervisor.start({
    configFile,
    replicas,
    gateways,
    codecs,
    standby: values.standby,
    apiPort: api.port,
    variables: { ...parts.variables, XNPLANE_API_LISTEN: formatAddress(api) },
    onStart: (service, pid) => console.log(`started ${service} pid ${pid}`),
    onLine: (line) => console.log(line),
  });
  await supervisor.ready();
  console.log(`host API on ${formatAddress(api)}, Kafka on ${parts.kafka.address}, Redis on ${parts.redis.address}`);
  console.log('cluster ready');
} catch (error) {
  const plain = error instanceof Error && (/^(Cluster|Config)Error$/.test(error.name) || 'code' in error);
  if (!stopping) console.error(plain ? error.message : error);
  await stop(1);
}
