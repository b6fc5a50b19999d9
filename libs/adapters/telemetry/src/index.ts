export { METRICS, type MetricDefinition, prometheusName, prometheusNames } from './catalogue.ts';
export { createLogger, type Logger, logCrashes, reasonOf } from './logger.ts';
export { Telemetry } from './telemetry.ts';
export { parseTraceparent } from './trace-context.ts';
