import { PrometheusSerializer } from '@opentelemetry/exporter-prometheus';
import { prometheusName } from './catalogue.ts';
import { producerOf } from './metric-producer.ts';
import type { MetricSource } from './points.ts';

const [WITH_TIMESTAMPS, WITHOUT_TARGET_INFO, WITHOUT_SCOPE_LABELS] = [false, true, true];

/** Only the exporter's serializer is used, because `/metrics` shares its port with the health probes. */
const serializer = new PrometheusSerializer('', WITH_TIMESTAMPS, undefined, WITHOUT_TARGET_INFO, WITHOUT_SCOPE_LABELS);

export async function prometheusText(source: MetricSource): Promise<string> {
  // The serializer does not add a unit to a name, so it is given the whole name.
  const { resourceMetrics } = await producerOf(source, (metric) => ({ name: prometheusName(metric) })).collect();
  return serializer.serialize(resourceMetrics);
}
