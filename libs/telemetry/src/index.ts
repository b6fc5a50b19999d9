export { METRICS, type MetricDefinition, prometheusName, prometheusNames } from './catalogue.ts';
export { createLogger, type Logger, reasonOf } from './logger.ts';
