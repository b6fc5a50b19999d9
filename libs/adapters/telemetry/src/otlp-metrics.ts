/** NodeSDK can make metric readers from the variables, but those take no `MetricProducer`. So they are made here. */
import { getNumberFromEnv, getStringFromEnv, getStringListFromEnv } from '@opentelemetry/core';
import { OTLPMetricExporter as GrpcExporter } from '@opentelemetry/exporter-metrics-otlp-grpc';
import { OTLPMetricExporter as JsonExporter } from '@opentelemetry/exporter-metrics-otlp-http';
import { OTLPMetricExporter as ProtobufExporter } from '@opentelemetry/exporter-metrics-otlp-proto';
import {
  ConsoleMetricExporter,
  PeriodicExportingMetricReader,
  type PushMetricExporter,
} from '@opentelemetry/sdk-metrics';
import { producerOf } from './metric-producer.ts';
import type { MetricSource } from './points.ts';

function otlpExporter(): PushMetricExporter {
  const protocol =
    getStringFromEnv('OTEL_EXPORTER_OTLP_METRICS_PROTOCOL') ?? getStringFromEnv('OTEL_EXPORTER_OTLP_PROTOCOL');
  if (protocol === 'grpc') return new GrpcExporter();
  return protocol === 'http/json' ? new JsonExporter() : new ProtobufExporter();
}

const EXPORTERS: ReadonlyMap<string, () => PushMetricExporter> = new Map([
  ['otlp', otlpExporter],
  ['console', () => new ConsoleMetricExporter()],
]);

export function readersOf(source: MetricSource): PeriodicExportingMetricReader[] {
  const exportIntervalMillis = getNumberFromEnv('OTEL_METRIC_EXPORT_INTERVAL') ?? 60_000;
  // The reader refuses a timeout that is longer than its interval.
  const exportTimeoutMillis = Math.min(exportIntervalMillis, getNumberFromEnv('OTEL_METRIC_EXPORT_TIMEOUT') ?? 30_000);
  const options = { exportIntervalMillis, exportTimeoutMillis, metricProducers: [producerOf(source)] };
  return (getStringListFromEnv('OTEL_METRICS_EXPORTER') ?? ['otlp']).flatMap((name) => {
    const exporter = EXPORTERS.get(name)?.();
    return exporter ? [new PeriodicExportingMetricReader({ ...options, exporter })] : [];
  });
}
