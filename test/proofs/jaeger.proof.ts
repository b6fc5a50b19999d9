/** Sends one handover's trace from the six services to a real Jaeger, and prints what its query API gives back. */
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { CACHE, freePort, listens, owned, terminate, until } from '../../tools/cluster/processes.ts';
import { scratchFolder } from '../cli.ts';
import { Rig } from '../cluster/rig.ts';
import { run } from './run.ts';

/** The module's version 1.75 holds Jaeger 2.12. */
const JAEGER = 'github.com/jaegertracing/jaeger/cmd/jaeger';
const VERSION = 'v1.75.0';

interface Span {
  readonly spanID: string;
  readonly operationName: string;
  readonly processID: string;
  readonly startTime: number;
  readonly references: readonly { refType: string; spanID: string }[];
}

interface Trace {
  readonly spans: readonly Span[];
  readonly processes: Readonly<Record<string, { serviceName: string }>>;
}

const folder = scratchFolder();
const rig = new Rig();
let jaeger: ReturnType<typeof spawn> | undefined;
let query = '';

async function jaegerCommand(): Promise<string> {
  const binary = join(CACHE, `jaeger-${VERSION}`);
  if (existsSync(binary)) return binary;
  console.error(`Building ${binary} with Go, which takes minutes`);
  mkdirSync(CACHE, { recursive: true });
  await run(folder, 'go', 'mod', 'init', 'proof');
  await run(folder, 'go', 'get', '-tool', `${JAEGER}@${VERSION}`);
  const quickly = ['-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w'];
  await run(folder, 'env', 'CGO_ENABLED=0', 'go', 'build', ...quickly, '-o', binary, JAEGER);
  return binary;
}

beforeAll(async () => {
  const [otlp, http, grpc] = [await freePort(), await freePort(), await freePort()];
  const at = (port: number): object => ({ endpoint: `127.0.0.1:${port}` });
  const config = {
    receivers: { otlp: { protocols: { http: at(otlp) } } },
    exporters: { jaeger_storage_exporter: { trace_storage: 'memory' } },
    extensions: {
      jaeger_storage: { backends: { memory: { memory: { max_traces: 1000 } } } },
      jaeger_query: { storage: { traces: 'memory' }, http: at(http), grpc: at(grpc) },
    },
    service: {
      extensions: ['jaeger_storage', 'jaeger_query'],
      pipelines: { traces: { receivers: ['otlp'], exporters: ['jaeger_storage_exporter'] } },
      telemetry: { metrics: { level: 'none' }, logs: { level: 'error' } },
    },
  };
  writeFileSync(join(folder, 'jaeger.yaml'), JSON.stringify(config));
  jaeger = owned(
    spawn(await jaegerCommand(), ['--config', join(folder, 'jaeger.yaml')], {
      stdio: ['ignore', 'ignore', 'inherit'],
      // Jaeger would trace itself, to the default port.
      env: { OTEL_TRACES_SAMPLER: 'always_off' },
    }),
  );
  await until('Jaeger listens', () => listens(http));
  query = `http://127.0.0.1:${http}/api`;
  const variables = {
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${otlp}`,
    OTEL_METRICS_EXPORTER: 'none',
    OTEL_TRACES_SAMPLER: 'always_on',
  };
  await rig.start(folder, { replicas: 1, variables });
});
afterAll(async () => {
  await rig.stop();
  await terminate(jaeger);
});

function lines(trace: Trace, parent?: string, depth = 0): string[] {
  return trace.spans
    .filter(({ references }) => references.find(({ refType }) => refType === 'CHILD_OF')?.spanID === parent)
    .sort((one, other) => one.startTime - other.startTime)
    .flatMap(({ spanID, operationName, processID }) => [
      ('  '.repeat(depth) + operationName).padEnd(56) + trace.processes[processID]?.serviceName,
      ...lines(trace, spanID, depth + 1),
    ]);
}

it('a handover is one trace in Jaeger, with one root and no orphan', async () => {
  rig.neighbour.handOver();
  await rig.neighbour.answered();
  await rig.nothingUnderWay();
  // The services send their last spans as they stop.
  await rig.supervisor.stop();
  const { data } = (await (await fetch(`${query}/traces?service=mobility`)).json()) as { data: Trace[] };
  const traces = data.filter(({ spans }) =>
    spans.some(({ operationName }) => /handover|SNStatus/i.test(operationName)),
  );
  expect(traces).toHaveLength(1);
  const tree = lines(traces[0] as Trace);
  console.log(tree.join('\n'));
  expect(tree).toHaveLength(traces[0]?.spans.length ?? 0);
  expect(tree.filter((line) => !line.startsWith(' '))).toHaveLength(1);
  for (const name of ['HandoverRequest', 'SNStatusTransfer', 'UEContextRelease', 'sctp-gateway', 'codec'])
    expect(tree.join()).toContain(name);
});
