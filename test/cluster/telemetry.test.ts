import { randomBytes } from 'node:crypto';
import { Metadata } from '@grpc/grpc-js';
import { encodeEnvelope, type host } from '@xnplane/contracts';
import { topicOf } from '@xnplane/kafka';
import { aHandoverRequest, anAdditionRequest, type LabNode } from '@xnplane/lab';
import { ownCellName, registerUe } from '@xnplane/ran';
import { sampleUe } from '@xnplane/simulated-gnb';
import { prometheusNames } from '@xnplane/telemetry';
import { Redis } from 'ioredis';
import kafkajs from 'kafkajs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startParts } from '../../tools/cluster/parts.ts';
import { until } from '../../tools/cluster/processes.ts';
import { scratchFolder } from '../cli.ts';
import { OtlpReceiver, type ReceivedSpan } from '../telemetry/otlp-receiver.ts';
import { leaksIn } from '../telemetry/secrets.ts';
import { treeOf } from '../telemetry/span-tree.ts';
import { NEIGHBOUR_CELL } from './neighbour.ts';
import { Rig } from './rig.ts';

const NAMESPACE = 'xnplane-gnb-001-01-2';
const CREDENTIALS = {
  XNPLANE_API_TOKEN: 'the-token-of-the-host',
  XNPLANE_GRPC_TOKEN: 'the-token-of-the-services',
  XNPLANE_REDIS_PASSWORD: 'the-password-of-redis',
};
const [ownKey, visitorKey, imeisv] = [randomBytes(32), randomBytes(32), randomBytes(8)];
const folder = scratchFolder();
const rig = new Rig();
const otlp = new OtlpReceiver();
const told: (host.Question | host.Indication)[] = [];
let redis: Redis;

beforeAll(async () => {
  const parts = await startParts();
  rig.parts = parts;
  redis = new Redis(`redis://${parts.redis.address}`);
  await redis.config('SET', 'requirepass', CREDENTIALS.XNPLANE_REDIS_PASSWORD);
  await rig.start(folder, {
    parts,
    replicas: 1,
    // With more partitions, the hops between them would vary with the UE's handle.
    edit: (text) =>
      text
        .replace('host: simulated', 'host: grpc\npartitions: 1')
        .replace(/relocPrep: \d+/, 'relocPrep: 30000\n  host: 30000'),
    variables: {
      ...CREDENTIALS,
      XNPLANE_LOG_LEVEL: 'debug',
      OTEL_EXPORTER_OTLP_ENDPOINT: await otlp.listen(),
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      OTEL_EXPORTER_OTLP_HEADERS: 'authorization=the-token-of-the-collector',
      OTEL_TRACES_SAMPLER: 'always_on',
      OTEL_BSP_SCHEDULE_DELAY: '100',
      OTEL_METRIC_EXPORT_INTERVAL: '1000',
    },
  });
  let attached = false;
  rig.host.grpc
    .attach({ cursor: '' })
    .on('error', () => {})
    .on('data', ({ question, indication }: host.AttachResponse) => {
      attached = true;
      told.push(...[question ?? indication ?? []].flat());
    });
  await until('the host is attached', () => attached);
});
afterAll(async () => {
  redis?.disconnect();
  await rig.stop();
  otlp.close();
});

async function hear(name: string): Promise<host.Question> {
  await until(`the host hears ${name}`, () => told.some((one) => one.name === name), 20_000);
  return told.splice(
    told.findIndex((one) => one.name === name),
    1,
  )[0] as host.Question;
}

/** Begins a span of the host's, as its SDK would, and gives the metadata of a call within it. */
function hostSpan(name: string, traceId: string, parent?: string): Metadata {
  const id = randomBytes(8).toString('hex');
  const now = Date.now();
  otlp.spans.push({
    traceId,
    id,
    parent,
    name,
    service: 'host',
    start: now,
    end: now,
    attributes: {},
    resource: {},
    failed: false,
  });
  const metadata = new Metadata();
  metadata.set('traceparent', `00-${traceId}-${id}-01`);
  return metadata;
}

async function wholeTrace(traceId: string, count: number): Promise<ReceivedSpan[]> {
  await until('the trace is exported', () => otlp.trace(traceId).length >= count, 20_000).catch(() => {});
  return otlp.trace(traceId);
}

async function scrape(): Promise<string> {
  const pages = [...rig.supervisor.replicas].map(async ({ healthPort }) =>
    (await fetch(`http://127.0.0.1:${healthPort}/metrics`)).text(),
  );
  return (await Promise.all(pages)).join('');
}

describe('six services with an attached host', () => {
  it('a handover at the target is one trace, through gateway, codec, Kafka, mobility, Redis and the host', async () => {
    rig.neighbour.attempts.set(7, { answers: [], waitingSince: 0, longestWaitMs: 0 });
    const node = { config: rig.config, cell: () => ownCellName(rig.config, 1) };
    const securityInformation = { keyNGRANStar: visitorKey, ncc: 2 };
    rig.neighbour.send('HandoverRequest', aHandoverRequest(node, { maskedIMEISV: imeisv }, { securityInformation }));
    const question = await hear('admitHandover');
    const [, traceId = '', asking] = question.traceparent?.split('-') ?? [];
    const decision = { questionId: question.id, json: '{"admit":true,"rrcCommand":"001000"}' };
    await rig.host.call((done) => rig.host.grpc.decide(decision, hostSpan('admit', traceId, asking), done));
    const status = await hear('statusTransferred');
    expect(status.traceparent).toContain(traceId);
    const { ue } = JSON.parse(status.json);
    await rig.host.run({ name: 'reportArrival' }, { ue });

    const spans = await wholeTrace(traceId, 25);
    expect(treeOf(spans)).toBe(`
handover-target @mobility
  receive HandoverRequest @sctp-gateway
    route HandoverRequest @codec
      kafka mobility @mobility
        process HandoverRequest @mobility
          ask admitHandover @mobility
            admit @host
              decide admitHandover @api
                kafka mobility @mobility
                  process admitHandover @mobility
                    redis commit @mobility
                    send HandoverRequestAcknowledge @sctp-gateway
          redis commit @mobility
  receive SNStatusTransfer @sctp-gateway
    route SNStatusTransfer @codec
      kafka mobility @mobility
        process SNStatusTransfer @mobility
          redis commit @mobility
          tell statusTransferred @mobility
  run reportArrival @api
    kafka mobility @mobility
      process reportArrival @mobility
        redis commit @mobility
        send UEContextRelease @sctp-gateway
        tell handoverEnded @mobility`);
    const root = spans.find(({ parent }) => parent === undefined) as ReceivedSpan;
    expect(root.attributes).toMatchObject({
      'xnplane.procedure': 'handover-target',
      'xnplane.result': 'completed',
      'xnplane.neighbour': 'gnb:001-01:9:22',
      'xnplane.ue': ue,
      'xnplane.ue.local_id': expect.any(Number),
      'xnplane.ue.peer_id': 7,
    });
    const makers = spans
      .filter(({ service }) => service !== 'host')
      .map(({ service, resource }) => resource[service === 'mobility' ? 'service.instance.id' : 'xnplane.recorded_by']);
    expect([...new Set(makers)]).toEqual([expect.stringMatching(/-\d+$/)]);
    for (const { start, parent } of spans)
      expect(start).toBeGreaterThanOrEqual(spans.find(({ id }) => id === parent)?.start ?? 0);
    expect(rig.lines.map(({ text }) => JSON.parse(text))).toContainEqual(
      expect.objectContaining({ service: 'mobility', message: 'procedure ended', trace_id: traceId, ue, peerId: 7 }),
    );
  });

  it("a refused handover at the source is in the host's trace, with its cause", async () => {
    const ue = sampleUe(rig.config, 'ue1');
    await rig.host.run(registerUe, { ...ue, security: { ...ue.security, key: ownKey } });
    const traceId = randomBytes(16).toString('hex');
    const request = { ue: 'ue1', cell: NEIGHBOUR_CELL, rrcContext: Buffer.of(0, 0), json: '', requestId: '' };
    const outcome = rig.host.call((done) => rig.host.grpc.handOver(request, hostSpan('move', traceId), done));
    const { sourceNGRANnodeUEXnAPID } = await rig.neighbour.next('HandoverRequest');
    rig.neighbour.send('HandoverPreparationFailure', {
      sourceNGRANnodeUEXnAPID,
      cause: { radioNetwork: 'cell-not-available' },
    });
    await outcome;

    const spans = await wholeTrace(traceId, 13);
    expect(treeOf(spans)).toBe(`
move @host
  handover-source @mobility
    run handOver @api
      kafka mobility @mobility
        process handOver @mobility
          redis commit @mobility
          send HandoverRequest @sctp-gateway
    receive HandoverPreparationFailure @sctp-gateway
      route HandoverPreparationFailure @codec
        kafka mobility @mobility
          process HandoverPreparationFailure @mobility
            redis commit @mobility
            tell handoverEnded @mobility`);
    expect(spans.find(({ name }) => name === 'handover-source')).toMatchObject({
      failed: true,
      attributes: {
        'xnplane.ue': 'ue1',
        'xnplane.result': 'refused',
        'xnplane.cause': 'radioNetwork:cell-not-available',
      },
    });
  });

  it('an input whose handler throws is logged with its UE and its trace', async () => {
    const kafka = new kafkajs.Kafka({ brokers: [rig.parts.kafka.address], logLevel: kafkajs.logLevel.NOTHING });
    const producer = kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
    onTestFinished(() => producer.disconnect());
    await producer.connect();
    const generation = Number(await redis.hget(`${NAMESPACE}:meta`, 'generation'));
    const task = { kind: 'command', name: 'noSuchCommand', input: { ue: 'ue2', security: { key: ownKey } } } as const;
    const poison = Buffer.from(encodeEnvelope({ generation, input: { task, at: Date.now() } }));
    await producer.send({ topic: topicOf(NAMESPACE, 'mobility'), messages: [{ value: poison }, { value: ownKey }] });

    const setAside = (): Record<string, string>[] =>
      rig.lines.map(({ text }) => JSON.parse(text)).filter(({ message }) => message === 'set an input aside');
    await until('both are set aside', () => setAside().length === 2, 20_000);
    const line = setAside().find(({ ue }) => ue === 'ue2');
    expect(line?.error).toMatch(/^Error\n {4}at /);
    expect(await wholeTrace(line?.trace_id ?? '', 2)).toContainEqual(
      expect.objectContaining({ id: line?.span_id, failed: true }),
    );
  });

  it('every metric is served to Prometheus, and exported over OTLP with the same value', async () => {
    rig.neighbour.send('ErrorIndication', { cause: { protocol: 'semantic-error' } }, 0);
    await hear('errorIndicated');
    const unknownUe = { sNGRANnodeUEXnAPID: 5 };
    rig.neighbour.send('SNodeAdditionRequest', anAdditionRequest({ config: rig.config } as LabNode, unknownUe));
    await rig.neighbour.next('SNodeAdditionRequestReject');
    const text = await scrape();
    expect(prometheusNames().filter((name) => !new RegExp(`^${name}[ {]`, 'm').test(text))).toEqual([]);
    expect(text.match(/^xnplane_partition_lag\{/gm)).toHaveLength(3 * rig.config.partitions);
    const refused = { family: 'mobility', procedure: 'handover-source', result: 'refused' };
    const prepared = { family: 'mobility', elementary_procedure: 'handoverPreparation', answered_by: 'node' };
    for (const [name, served, service, attributes, value] of [
      [
        'procedure.outcomes',
        'procedure_outcomes_total',
        'mobility',
        { ...refused, cause: 'radioNetwork:cell-not-available' },
        1,
      ],
      ['procedure.duration', 'procedure_duration_seconds_count', 'mobility', refused, 1],
      ['answer.duration', 'answer_duration_seconds_count', 'mobility', prepared, 1],
      ['inputs.set_aside', 'inputs_set_aside_total', 'mobility', { family: 'mobility' }, 2],
      ['ue.contexts', 'ue_contexts', 'api', {}, 2],
      ['ue.associations', 'ue_associations', 'api', {}, 0],
      ['sctp.associations', 'sctp_associations', 'sctp-gateway', {}, 1],
    ] as const) {
      const labels = Object.entries(attributes)
        .map(([label, one]) => `${label}="${one}"`)
        .join();
      expect(text).toContain(`\nxnplane_${served}${labels && `{${labels}}`} ${value}\n`);
      await expect
        .poll(() => otlp.points(`xnplane.${name}`), { timeout: 20_000 })
        .toContainEqual({ service, attributes, value });
    }
  });

  it('no key, identity, token or password is in any log, span or metric, up to the flush at shutdown', async () => {
    const served = await scrape();
    await rig.supervisor.stop();
    const log = rig.lines.map(({ text }) => text).join('\n');
    expect(log).toContain('"level":"debug"');
    expect(otlp.points('xnplane.ready').map(({ value }) => value)).toEqual([0, 0, 0, 0, 0, 0]);
    const secrets = [ownKey, visitorKey, imeisv, ...Object.values(CREDENTIALS), 'the-token-of-the-collector'];
    expect(leaksIn([log, otlp.text, served].join('\n'), secrets)).toEqual([]);
  });
});
