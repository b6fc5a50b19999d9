import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { loadConfig } from '@xnplane/config';
import type { Variables } from '@xnplane/settings';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePort, until } from '../../tools/cluster/processes.ts';
import { scratchFolder, XNPLANE } from '../cli.ts';
import { Neighbour } from '../cluster/neighbour.ts';
import { labConfigFile } from '../cluster/rig.ts';
import { OtlpReceiver } from './otlp-receiver.ts';
import { leaksIn } from './secrets.ts';
import { treeOf } from './span-tree.ts';

const folder = scratchFolder();

/** Runs `xnplane node` through one handover and a SIGTERM. Nothing is due for export before that. */
async function oneHandover(variables: Variables): Promise<{ lines: Record<string, unknown>[]; metrics: string }> {
  const file = await labConfigFile(folder, (text) => `${text}partitions: 1\n`);
  const health = `127.0.0.1:${await freePort()}`;
  const env = {
    XNPLANE_HEALTH_LISTEN: health,
    XNPLANE_API_LISTEN: '127.0.0.1:0',
    XNPLANE_LOG_LEVEL: 'debug',
    OTEL_BSP_SCHEDULE_DELAY: '600000',
    OTEL_METRIC_EXPORT_INTERVAL: '600000',
    ...variables,
  };
  const child = spawn(process.execPath, [XNPLANE, 'node', '--config', file], { env });
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines: string[] = [];
  for (const input of [child.stdout, child.stderr]) createInterface({ input }).on('line', (line) => lines.push(line));
  await until('the node is ready', () => lines.some((line) => line.includes('"ready"')), 30_000);
  const neighbour = await Neighbour.dial(loadConfig(file));
  onTestFinished(() => neighbour.close());
  neighbour.handOver();
  await neighbour.answered();
  for (const [path, code] of [
    ['livez', 200],
    ['readyz', 200],
    ['other', 404],
  ])
    expect((await fetch(`http://${health}/${path}`)).status).toBe(code);
  const metrics = await (await fetch(`http://${health}/metrics`)).text();
  child.kill('SIGTERM');
  expect(await once(child, 'close')).toEqual([0, null]);
  return { lines: lines.map((line) => JSON.parse(line)), metrics };
}

async function receiver(): Promise<[OtlpReceiver, string]> {
  const otlp = new OtlpReceiver();
  onTestFinished(() => otlp.close());
  return [otlp, await otlp.listen()];
}

describe('xnplane node', () => {
  it('serves probes and metrics without any OTEL variable that asks for export', async () => {
    const { metrics, lines } = await oneHandover({});
    for (const line of [
      'xnplane_ue_contexts 1',
      'xnplane_ue_associations 0',
      'xnplane_sctp_associations 1',
      'xnplane_ready 1',
    ])
      expect(metrics).toContain(`\n${line}\n`);
    expect(metrics).toContain('procedure="handover-target",result="completed",cause="none"} 1\n');
    expect(lines.filter((line) => 'trace_id' in line)).toEqual([]);
  });

  it('flushes its trace and metrics on SIGTERM, and its log names the trace', async () => {
    const [otlp, endpoint] = await receiver();
    const { lines, metrics } = await oneHandover({
      OTEL_EXPORTER_OTLP_ENDPOINT: endpoint,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      OTEL_EXPORTER_OTLP_HEADERS: 'authorization=collector-token',
      OTEL_SERVICE_NAME: 'gnb-b',
      OTEL_RESOURCE_ATTRIBUTES: 'deployment.environment.name=lab',
      OTEL_LOG_LEVEL: 'debug',
    });
    const ended = lines.find(
      ({ message, procedure }) => message === 'procedure ended' && procedure === 'handover-target',
    );
    const spans = otlp.trace(ended?.trace_id as string);
    expect(treeOf(spans)).toBe(`
handover-target @gnb-b
  process HandoverRequest @gnb-b
    ask admitHandover @gnb-b
    send HandoverRequestAcknowledge @gnb-b
  process SNStatusTransfer @gnb-b
    send UEContextRelease @gnb-b
    tell handoverEnded @gnb-b
    tell statusTransferred @gnb-b`);
    expect(spans[0]?.resource).toMatchObject({ 'deployment.environment.name': 'lab', 'xnplane.node.id': 2 });
    expect(Object.keys(spans[0]?.resource ?? {}).filter((key) => /^(cloud|host|process)\./.test(key))).toEqual([]);
    expect(otlp.points('xnplane.procedure.attempts')).toContainEqual({
      service: 'gnb-b',
      attributes: { family: 'mobility', procedure: 'handover-target' },
      value: 1,
    });
    expect(new Set(otlp.requests.map(({ headers }) => headers.authorization))).toEqual(new Set(['collector-token']));
    const key = new Uint8Array(32).fill(0xab);
    expect(leaksIn(JSON.stringify(lines) + otlp.text + metrics, [key, 'collector-token'])).toEqual([]);
  });

  it('exports protobuf unless told otherwise, and only the signal that has an endpoint', async () => {
    const [otlp, endpoint] = await receiver();
    await oneHandover({ OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${endpoint}/spans` });
    expect(otlp.requests).toMatchObject([{ path: '/spans', headers: { 'content-type': 'application/x-protobuf' } }]);
    expect(otlp.text).toContain('handover-target');
  });

  it('warns of values that it does not support, and exports as if they were not set', async () => {
    const [otlp, endpoint] = await receiver();
    const unsupported = {
      OTEL_TRACES_SAMPLER: 'parentbased_jaeger_remote',
      OTEL_TRACES_SAMPLER_ARG: 'pollingIntervalMs=5000,initialSamplingRate=0.25',
      OTEL_TRACES_EXPORTER: 'jaeger',
      OTEL_METRICS_EXPORTER: 'OTLP,statsd',
      OTEL_PROPAGATORS: 'xray',
      OTEL_EXPORTER_OTLP_COMPRESSION: 'zstd',
      OTEL_EXPORTER_OTLP_TIMEOUT: '-1',
      OTEL_BSP_MAX_QUEUE_SIZE: 'many',
      OTEL_LOG_LEVEL: 'loud',
    };
    const { lines } = await oneHandover({
      ...unsupported,
      OTEL_EXPORTER_OTLP_ENDPOINT: endpoint,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'HTTP/JSON',
      OTEL_RESOURCE_ATTRIBUTES: 'a=%zz,,=b',
    });
    const warnings = lines.filter(({ message }) => message === 'ignoring an unsupported value');
    expect(warnings.map(({ variable }) => variable)).toEqual(Object.keys(unsupported));
    expect(otlp.text).toContain('process HandoverRequest');
    expect(otlp.points('xnplane.procedure.attempts')).not.toEqual([]);
  });

  it.each(['http/protobuf', 'grpc'])('serves when %s has headers and keys that cannot be used', async (protocol) => {
    const [, endpoint] = await receiver();
    const { lines } = await oneHandover({
      OTEL_EXPORTER_OTLP_ENDPOINT: endpoint.replace('http:', 'https:'),
      OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
      OTEL_EXPORTER_OTLP_HEADERS: 'bad name=1,authorization=collector-token%0A',
      OTEL_EXPORTER_OTLP_CLIENT_KEY: XNPLANE,
      OTEL_EXPORTER_OTLP_TIMEOUT: '200',
    });
    expect(lines).toContainEqual(expect.objectContaining({ level: 'warn', message: 'cannot export' }));
    expect(JSON.stringify(lines)).not.toContain('collector-token');
  });

  it('serves and stops cleanly when its collector is gone', async () => {
    const [otlp, endpoint] = await receiver();
    otlp.close();
    const { lines } = await oneHandover({ OTEL_EXPORTER_OTLP_ENDPOINT: endpoint, OTEL_EXPORTER_OTLP_TIMEOUT: '200' });
    expect(lines).toContainEqual(expect.objectContaining({ level: 'warn', message: 'cannot export' }));
  });
});
