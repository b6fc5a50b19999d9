import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { readEnvironment } from '@xnplane/config';
import { gateway } from '@xnplane/contracts';
import { connect } from '@xnplane/grpc';
import { HostClient } from '@xnplane/host';
import { KafkaBus } from '@xnplane/kafka';
import { Connection } from '@xnplane/redis';
import type { Logger } from '@xnplane/telemetry';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { kafkaNeeds, localKafka } from '../../tools/cluster/kafka.ts';
import { LocalPart, type Part } from '../../tools/cluster/part.ts';
import { freePort, until } from '../../tools/cluster/processes.ts';
import { localRedis, redisNeeds, redisServer } from '../../tools/cluster/redis.ts';
import { makeCertificates } from '../certificates.ts';
import { scratchFolder } from '../cli.ts';
import type { Attempt } from './neighbour.ts';
import { narrowUser, refusedCommands } from './redis-acl.ts';
import { Rig } from './rig.ts';

const folder = scratchFolder();
const tls = makeCertificates(folder, 'lab');
const SECRETS = {
  XNPLANE_KAFKA_SASL_PASSWORD: 'kafka-password-1',
  XNPLANE_REDIS_PASSWORD: 'redis-password-2',
  XNPLANE_REDIS_SENTINEL_PASSWORD: 'sentinel-password-3',
  XNPLANE_GRPC_TOKEN: 'services-token-4444',
  XNPLANE_API_TOKEN: 'host-api-token-5555',
};
const rig = new Rig();
const others: LocalPart[] = [];
let variables: Record<string, string>;
let sentinel: LocalPart;

function securedKafka(): Promise<LocalPart> {
  const keystore = join(folder, 'broker.pem');
  writeFileSync(keystore, Buffer.concat([readFileSync(tls.key), readFileSync(tls.cert)]));
  const password = SECRETS.XNPLANE_KAFKA_SASL_PASSWORD;
  return localKafka(() => ({
    // The clients' listener keeps its name, and changes its protocol.
    'listener.security.protocol.map': 'CONTROLLER:PLAINTEXT,PLAINTEXT:SASL_SSL',
    'inter.broker.listener.name': 'PLAINTEXT',
    'sasl.enabled.mechanisms': 'PLAIN',
    'sasl.mechanism.inter.broker.protocol': 'PLAIN',
    'listener.name.plaintext.plain.sasl.jaas.config': `org.apache.kafka.common.security.plain.PlainLoginModule required username="xn" password="${password}" user_xn="${password}";`,
    'ssl.keystore.type': 'PEM',
    'ssl.keystore.location': keystore,
    'ssl.truststore.type': 'PEM',
    'ssl.truststore.location': tls.ca,
  }));
}

const tlsOnly = (port: number): string[] =>
  Object.entries({
    port: 0,
    'tls-port': port,
    'tls-cert-file': tls.cert,
    'tls-key-file': tls.key,
    'tls-ca-cert-file': tls.ca,
    'tls-auth-clients': 'no',
    'tls-replication': 'yes',
  }).flatMap(([key, value]) => [`--${key}`, `${value}`]);

// These servers run as local processes, even where a container engine answers.
const possible = Boolean(process.env.CI) || [...kafkaNeeds(), ...redisNeeds()].length === 0;

beforeAll(async () => {
  if (!possible) return;
  const password = SECRETS.XNPLANE_REDIS_PASSWORD;
  const secured = (port: number): string[] => [
    ...tlsOnly(port),
    '--requirepass',
    password,
    '--masterauth',
    password,
    '--repl-diskless-sync-delay',
    '0',
    ...narrowUser(password),
  ];
  const kafka = await securedKafka();
  const redis = await localRedis(secured);
  const replica = await localRedis((port) => [...secured(port), '--replicaof', '127.0.0.1', `${redis.port}`]);
  const sentinelPort = await freePort();
  sentinel = new LocalPart('sentinel', sentinelPort, (own) => {
    const file = join(own, 'sentinel.conf');
    const watching = [
      `monitor xn 127.0.0.1 ${redis.port} 1`,
      `auth-pass xn ${password}`,
      'down-after-milliseconds xn 3000',
    ];
    writeFileSync(
      file,
      [
        'bind 127.0.0.1',
        `requirepass ${SECRETS.XNPLANE_REDIS_SENTINEL_PASSWORD}`,
        ...watching.map((line) => `sentinel ${line}`),
      ].join('\n'),
    );
    return { ...redisServer(), args: [file, '--sentinel', '--dir', own, ...tlsOnly(sentinelPort)] };
  });
  others.push(kafka, redis, replica, sentinel);
  await Promise.all([kafka.start(), redis.start().then(() => replica.start())]);
  await sentinel.start();
  variables = {
    ...SECRETS,
    XNPLANE_LOG_LEVEL: 'debug',
    XNPLANE_KAFKA_BROKERS: kafka.address,
    XNPLANE_KAFKA_TLS_CA: tls.ca,
    XNPLANE_KAFKA_SASL_MECHANISM: 'plain',
    XNPLANE_KAFKA_SASL_USERNAME: 'xn',
    XNPLANE_REDIS: sentinel.address,
    XNPLANE_REDIS_SENTINEL_NAME: 'xn',
    XNPLANE_REDIS_USERNAME: 'xn',
    XNPLANE_REDIS_TLS_CA: tls.ca,
  };
  await rig.start(folder, {
    replicas: 1,
    variables,
    parts: { kafka, redis, inContainers: false, variables: {}, destroy: async () => {} },
  });
});

afterAll(async () => {
  await rig.stop();
  await Promise.all(others.map((part) => part.destroy()));
});

function recordingLogger(): { logger: Logger; lines: string[] } {
  const lines: string[] = [];
  const record = (...args: unknown[]): void => void lines.push(JSON.stringify(args));
  return { logger: { debug: record, info: record, warn: record, error: record }, lines };
}

function clientOf({ address }: Part, password: string): Redis {
  const client = new Redis(`rediss://${address}`, {
    password,
    tls: { ca: readFileSync(tls.ca) },
    enableReadyCheck: false,
  });
  onTestFinished(() => client.disconnect());
  return client;
}

function expectCompleted(attempts: readonly Attempt[]): void {
  expect(new Set(attempts.map(({ answers }) => answers.join()))).toEqual(
    new Set(['HandoverRequestAcknowledge,UEContextRelease']),
  );
}

describe.runIf(possible)('with TLS and SASL to Kafka, TLS, passwords and Sentinel to Redis, and tokens on gRPC', () => {
  it('hands UEs over', async () => expectCompleted(await rig.neighbour.under(async () => {})));

  it("refuses a caller without credentials, and the host's token at the gateway", async () => {
    const stranger = new HostClient(`127.0.0.1:${rig.apiPort}`);
    const atGateway = connect(gateway.GatewayServiceClient, `127.0.0.1:${rig.supervisor.ports['sctp-gateway']}`, {
      token: SECRETS.XNPLANE_API_TOKEN,
      tls: undefined,
    });
    onTestFinished(() => [stranger, atGateway].forEach((client) => void client.close()));
    await expect(stranger.totals()).rejects.toMatchObject({ code: status.UNAUTHENTICATED });
    await expect(atGateway.watch({}).toArray()).rejects.toMatchObject({ code: status.UNAUTHENTICATED });
  });

  it('says why, when a password is wrong, and does not log it', async () => {
    const { logger, lines } = recordingLogger();
    const wrong = readEnvironment({
      ...variables,
      XNPLANE_KAFKA_SASL_PASSWORD: 'not-this-one',
      XNPLANE_REDIS_PASSWORD: 'not-this-one',
    });
    const common = { namespace: 'wrong', partitions: 1, logger };
    const bus = new KafkaBus({ ...common, settings: wrong.kafka, service: 'test' });
    const connection = new Connection({ ...common, settings: wrong.redis });
    onTestFinished(() => bus.close().then(() => connection.close()));
    await until(
      'both say why',
      () =>
        [/SASL PLAIN authentication failed.*cannot reach Kafka/, /WRONGPASS/].every((reason) =>
          lines.some((line) => reason.test(line)),
        ),
      20_000,
    );
    expect([bus.ready, connection.available]).toEqual([false, false]);
    expect(lines.join()).not.toContain('not-this-one');
  });

  it('needs no command of Redis beyond those that the manual lists', async () => {
    const log = await clientOf(rig.parts.redis, SECRETS.XNPLANE_REDIS_PASSWORD).call('ACL', 'LOG');
    expect(refusedCommands(log)).toEqual(['info']);
  });

  it('follows Sentinel to a new primary, keeps every UE, and resets no one', async () => {
    const asker = clientOf(sentinel, SECRETS.XNPLANE_REDIS_SENTINEL_PASSWORD);
    const primary = async (): Promise<string> => String(await asker.call('SENTINEL', 'GET-MASTER-ADDR-BY-NAME', 'xn'));
    const [old, { ues = 0 }] = [await primary(), await rig.host.totals()];
    const attempts = await rig.neighbour.under(async () => {
      await until('Sentinel has a replica to promote', () =>
        asker.call('SENTINEL', 'FAILOVER', 'xn').then(
          () => true,
          () => false,
        ),
      );
      await until('there is another primary', async () => (await primary()) !== old);
    });
    expectCompleted(attempts);
    expect(await rig.host.totals()).toMatchObject({ ues: ues + attempts.length });
    expect(rig.neighbour.others).toEqual([]);
  });

  it('has logged no password and no token', () => {
    const log = rig.lines.map(({ text }) => text).join('\n');
    expect(log).toContain('Redis is available');
    for (const secret of Object.values(SECRETS)) expect(log).not.toContain(secret);
  });
});
