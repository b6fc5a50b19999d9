import { ValueType } from '@opentelemetry/api';
import { getNumberFromEnv, getStringListFromEnv, millisToHrTime } from '@opentelemetry/core';
import { emptyResource } from '@opentelemetry/resources';
import {
  AggregationTemporality,
  ConsoleMetricExporter,
  DataPointType,
  type MetricData,
  type MetricProducer,
  PeriodicExportingMetricReader,
  type PushMetricExporter,
} from '@opentelemetry/sdk-metrics';
// NodeSDK takes no metric producer for the reader that it makes from the variables. Its version is pinned.
import { getOtlpMetricExporterFromEnv } from '@opentelemetry/sdk-node/build/src/utils.js';
import { BUCKETS, METRICS, type MetricDefinition } from './catalogue.ts';
import type { MetricKey, Metrics, Series } from './metrics.ts';

const EXPORTERS: ReadonlyMap<string, () => PushMetricExporter> = new Map([
  ['otlp', getOtlpMetricExporterFromEnv],
  ['console', () => new ConsoleMetricExporter()],
]);

async function dataOf(metrics: Metrics, key: MetricKey): Promise<MetricData> {
  const { kind, name, unit, help }: MetricDefinition = METRICS[key];
  const points = await metrics.points(key);
  const times = { startTime: millisToHrTime(performance.timeOrigin), endTime: millisToHrTime(Date.now()) };
  const head = {
    descriptor: { name, description: help, unit: unit ?? '', valueType: ValueType.DOUBLE },
    aggregationTemporality: AggregationTemporality.CUMULATIVE,
  };
  if (kind === 'histogram') {
    const dataPoints = (points as readonly Series[]).map(({ labels, value: sum, buckets }) => {
      const count = buckets.reduce((total, inBucket) => total + inBucket, 0);
      const value = { sum, count, buckets: { boundaries: [...BUCKETS], counts: [...buckets] } };
      return { ...times, attributes: labels, value };
    });
    return { ...head, dataPointType: DataPointType.HISTOGRAM, dataPoints };
  }
  const dataPoints = points.map(({ labels, value }) => ({ ...times, attributes: labels, value }));
  return kind === 'gauge'
    ? { ...head, dataPointType: DataPointType.GAUGE, dataPoints }
    : { ...head, dataPointType: DataPointType.SUM, isMonotonic: true, dataPoints };
}

/** Exports the numbers that `/metrics` shows. Recording each into the SDK as well would cost a handover 6% more. */
export function readersOf(metrics: Metrics): PeriodicExportingMetricReader[] {
  const producer: MetricProducer = {
    async collect() {
      const all = await Promise.all((Object.keys(METRICS) as MetricKey[]).map((key) => dataOf(metrics, key)));
      const scope = { scope: { name: 'xnplane' }, metrics: all.filter(({ dataPoints }) => dataPoints.length > 0) };
      return { resourceMetrics: { resource: emptyResource(), scopeMetrics: [scope] }, errors: [] };
    },
  };
  const milliseconds = (name: string, otherwise: number): number =>
    Math.max(0, getNumberFromEnv(name) ?? 0) || otherwise;
  const exportIntervalMillis = milliseconds('OTEL_METRIC_EXPORT_INTERVAL', 60_000);
  const exportTimeoutMillis = Math.min(exportIntervalMillis, milliseconds('OTEL_METRIC_EXPORT_TIMEOUT', 30_000));
  const options = { exportIntervalMillis, exportTimeoutMillis, metricProducers: [producer] };
  return (getStringListFromEnv('OTEL_METRICS_EXPORTER') ?? ['otlp']).flatMap((name) => {
    const exporter = EXPORTERS.get(name.toLowerCase())?.();
    return exporter ? [new PeriodicExportingMetricReader({ ...options, exporter })] : [];
  });
}
