import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { METRICS, prometheusName } from './catalogue.ts';
import { withoutMessage } from './logger.ts';
import { Metrics } from './metrics.ts';
import { isExported, usableVariables } from './otel-variables.ts';
import { createSampler } from './sampler.ts';
import { parseTraceparent } from './trace-context.ts';

const IDS = '0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331';

describe('exporting', () => {
  it.each([
    [{}, false],
    [{ OTEL_EXPORTER_OTLP_ENDPOINT: '', OTEL_SERVICE_NAME: 'a' }, false],
    [{ OTEL_EXPORTER_OTLP_ENDPOINT: 'http://127.0.0.1:1' }, true],
    [{ OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: 'http://127.0.0.1:1' }, true],
    [{ OTEL_EXPORTER_OTLP_METRICS_ENDPOINT: 'http://127.0.0.1:1' }, false],
    [{ OTEL_TRACES_EXPORTER: 'console' }, true],
    [{ OTEL_TRACES_EXPORTER: 'none', OTEL_EXPORTER_OTLP_ENDPOINT: 'http://127.0.0.1:1' }, false],
    [{ OTEL_TRACES_EXPORTER: 'otlp', OTEL_SDK_DISABLED: 'TRUE' }, false],
  ])('traces with %j: %s', (variables, exported) => {
    expect(isExported('TRACES', variables)).toBe(exported);
  });
});

describe('trace context', () => {
  it.each([
    [`00-${IDS}-01`, `00-${IDS}-01`],
    [`01-${IDS}-00-more`, `00-${IDS}-00`],
    [`00-${IDS}-01-more`, undefined],
    [`ff-${IDS}-01`, undefined],
    [`00-${IDS.toUpperCase()}-01`, undefined],
    [`00-${'0'.repeat(32)}-b7ad6b7169203331-01`, undefined],
    [undefined, undefined],
  ])('reads %s as %s', (header, span) => {
    expect(parseTraceparent(header)).toBe(span);
  });

  it.each([
    ['always_on', [true, true, true]],
    ['always_off', [false, false, false]],
    ['parentbased_always_on', [true, true, false]],
    ['parentbased_always_off', [false, true, false]],
    ['traceidratio', [false, false, false]],
    ['parentbased_traceidratio', [false, true, false]],
  ])('%s decides with no parent, a sampled one and another', (name, expected) => {
    const sampler = createSampler({ OTEL_TRACES_SAMPLER: name, OTEL_TRACES_SAMPLER_ARG: '0' });
    const spans = [undefined, `00-${IDS}-03`, `00-${IDS}-02`].map(sampler.sample);
    expect(spans.map((span) => parseTraceparent(span) !== undefined)).toEqual(expected);
  });

  it('by default takes ten traces each second, and one in a thousand of the rest', () => {
    let now = 0;
    const sampler = createSampler({}, () => now);
    const taken = (count: number): number =>
      Array.from({ length: count }, () => sampler.sample(undefined)).filter(Boolean).length;
    expect(taken(10)).toBe(10);
    // Seven standard deviations either way.
    expect(taken(200_000) / 200_000).toBeCloseTo(0.001, 3);
    now = 1000;
    expect(taken(10)).toBe(10);
  });
});

describe('an OTEL variable', () => {
  function check(variables: Record<string, string>): { usable: object; warned: string[] } {
    const warned: string[] = [];
    return { usable: usableVariables(variables, (variable) => warned.push(variable)), warned };
  }

  it.each([
    ['OTEL_TRACES_SAMPLER', 'parentbased_jaeger_remote'],
    ['OTEL_TRACES_SAMPLER', 'jaeger_remote'],
    ['OTEL_TRACES_SAMPLER', 'xray'],
    ['OTEL_TRACES_SAMPLER_ARG', '5%'],
    ['OTEL_TRACES_SAMPLER_ARG', '1.5'],
    ['OTEL_TRACES_EXPORTER', 'jaeger'],
    ['OTEL_METRICS_EXPORTER', 'otlp/stdout'],
    ['OTEL_LOGS_EXPORTER', 'otlp'],
    ['OTEL_PROPAGATORS', 'xray,b3'],
    ['OTEL_EXPORTER_OTLP_TRACES_PROTOCOL', 'thrift'],
    ['OTEL_EXPORTER_OTLP_ENDPOINT', 'collector:4318'],
    ['OTEL_EXPORTER_OTLP_ENDPOINT', 'http://[::1'],
    ['OTEL_METRIC_EXPORT_INTERVAL', '1e12'],
    ['OTEL_BSP_SCHEDULE_DELAY', '5s'],
    ['OTEL_SDK_DISABLED', 'yes'],
    ['OTEL_CONFIG_FILE', 'otel.yaml'],
  ])('%s=%s is named in a warning, and counts as not set', (name, value) => {
    expect(check({ [name]: value })).toEqual({ usable: {}, warned: [name] });
  });

  it('keeps the names of a list that are supported', () => {
    expect(check({ OTEL_TRACES_EXPORTER: 'jaeger, OTLP' })).toEqual({
      usable: { OTEL_TRACES_EXPORTER: 'otlp' },
      warned: ['OTEL_TRACES_EXPORTER'],
    });
  });

  it('may be empty or in any case, and an endpoint of gRPC needs no scheme', () => {
    const endpoint = { OTEL_EXPORTER_OTLP_ENDPOINT: 'Collector:4317' };
    expect(check({ ...endpoint, OTEL_EXPORTER_OTLP_PROTOCOL: ' gRPC', OTEL_TRACES_SAMPLER: '' })).toEqual({
      usable: { ...endpoint, OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' },
      warned: [],
    });
  });
});

describe('metrics', () => {
  it('have cumulative buckets, whose bounds are inclusive', async () => {
    const metrics = new Metrics();
    for (const ms of [-3, 2, 3, 99_000]) metrics.time('inputDuration', ['global'], ms);
    const text = await metrics.text();
    for (const [le, count] of [
      ['0.001', 1],
      ['0.002', 2],
      ['30', 3],
      ['+Inf', 4],
    ])
      expect(text).toContain(`xnplane_input_duration_seconds_bucket{family="global",le="${le}"} ${count}\n`);
    expect(text).toContain('xnplane_input_duration_seconds_sum{family="global"} 99.005\n');
  });

  it('stop gaining series at a limit, and lose no count', async () => {
    const metrics = new Metrics();
    for (let n = 0; n < 5000; n++) metrics.count('attempts', ['global', `p${n}`]);
    const points = await metrics.points('attempts');
    expect(points).toHaveLength(1901);
    expect(points.at(-1)).toMatchObject({ labels: { procedure: 'other' }, value: 3100 });
  });

  it('do without a gauge that cannot be read', async () => {
    const metrics = new Metrics();
    metrics.watch('ueContexts', () => Promise.reject(new Error('no store')));
    metrics.watch('ready', () => 0);
    expect(await metrics.text()).toMatch(/^# HELP xnplane_ready .*\n# TYPE xnplane_ready gauge\nxnplane_ready 0\n$/);
  });

  it('are all in the manual, with their labels', () => {
    const manual = readFileSync(new URL('../../../../docs/observability.md', import.meta.url), 'utf8');
    for (const metric of Object.values(METRICS))
      expect(manual.replace(/ +/g, ' ')).toContain(
        `| \`${prometheusName(metric)}\` | ${metric.labels.map((label) => `\`${label}\``).join(', ')}`,
      );
  });
});

it("a defect's class and frames are kept, and its message is not", () => {
  const stack = withoutMessage(new RangeError('secret\nmore secret').stack ?? '');
  expect(stack).toMatch(/^RangeError\n {4}at .*telemetry\.test\.ts:\d+/);
  expect(stack).not.toContain('secret');
});
