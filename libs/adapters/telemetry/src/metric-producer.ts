/** Hands a process's metrics to OpenTelemetry's exporters, so that Prometheus and OTLP show the same numbers. */
import { ValueType } from '@opentelemetry/api';
import { millisToHrTime } from '@opentelemetry/core';
import { emptyResource } from '@opentelemetry/resources';
import {
  AggregationTemporality,
  DataPointType,
  type MetricData,
  type MetricProducer,
} from '@opentelemetry/sdk-metrics';
import { BUCKETS, METRICS, type MetricDefinition, type MetricKey } from './catalogue.ts';
import type { MetricSource, Point } from './points.ts';

type Naming = (metric: MetricDefinition) => { name: string; unit?: string };

function dataOf(metric: MetricDefinition, naming: Naming, points: readonly Point[]): MetricData {
  const { name, unit = '' } = naming(metric);
  const times = { startTime: millisToHrTime(performance.timeOrigin), endTime: millisToHrTime(Date.now()) };
  const head = {
    descriptor: { name, description: metric.help, unit, valueType: ValueType.DOUBLE },
    aggregationTemporality: AggregationTemporality.CUMULATIVE,
  };
  if (metric.kind === 'histogram') {
    const dataPoints = points.map(({ labels, value: sum, buckets = [] }) => {
      const count = buckets.reduce((total, inBucket) => total + inBucket, 0);
      const value = { sum, count, buckets: { boundaries: [...BUCKETS], counts: [...buckets] } };
      return { ...times, attributes: labels, value };
    });
    return { ...head, dataPointType: DataPointType.HISTOGRAM, dataPoints };
  }
  const dataPoints = points.map(({ labels, value }) => ({ ...times, attributes: labels, value }));
  return metric.kind === 'gauge'
    ? { ...head, dataPointType: DataPointType.GAUGE, dataPoints }
    : { ...head, dataPointType: DataPointType.SUM, isMonotonic: true, dataPoints };
}

export function producerOf(source: MetricSource, naming: Naming = (metric) => metric): MetricProducer {
  const read = async (key: MetricKey): Promise<MetricData> => dataOf(METRICS[key], naming, await source.points(key));
  return {
    async collect() {
      const all = await Promise.all((Object.keys(METRICS) as MetricKey[]).map(read));
      const scope = { scope: { name: 'xnplane' }, metrics: all.filter(({ dataPoints }) => dataPoints.length > 0) };
      return { resourceMetrics: { resource: emptyResource(), scopeMetrics: [scope] }, errors: [] };
    },
  };
}
