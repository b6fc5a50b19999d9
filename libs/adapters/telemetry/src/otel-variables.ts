/**
 * Checks the `OTEL_*` variables. As OpenTelemetry's specification asks, names are taken in any case, and a value that
 * cannot be used gets a warning and then counts as not set.
 */
import type { Variables } from '@xnplane/settings';

export type Signal = 'TRACES' | 'METRICS';

interface Rule {
  /** What the warning says that the value should be. */
  readonly expected: string;
  /** The part of the value that can be used, in the spelling that the SDK knows, and whether that is all of it. */
  read(value: string, variables: Variables): { usable: string; whole: boolean };
}

/** Node runs a timer with a longer delay at once. */
const MAX_DELAY_MS = 2 ** 31 - 1;
const ROOT_SAMPLERS = ['always_on', 'always_off', 'traceidratio'];

function anyValue(expected: string, holds: (value: string, variables: Variables) => boolean): Rule {
  return {
    expected,
    read: (value, variables) =>
      holds(value, variables) ? { usable: value, whole: true } : { usable: '', whole: false },
  };
}

function oneOf(...names: string[]): Rule {
  const rule = anyValue(names.join(', '), (value) => names.includes(value));
  return { ...rule, read: (value, variables) => rule.read(value.toLowerCase(), variables) };
}

function listOf(...names: string[]): Rule {
  return {
    expected: names.join(', '),
    read(value) {
      const given = new Set(value.toLowerCase().match(/[^\s,]+/g));
      const known = [...given].filter((name) => names.includes(name));
      return { usable: known.join(','), whole: known.length === given.size };
    },
  };
}

function numberFrom(least: number, most: number): Rule {
  return anyValue(`a number from ${least} to ${most}`, (value) => Number(value) >= least && Number(value) <= most);
}

/** Only gRPC takes an address without a scheme, or a Unix socket. */
function isEndpoint(value: string, variables: Variables): boolean {
  if (/^https?:\/\//i.test(value)) return URL.canParse(value);
  const usesGrpc = ['', 'TRACES_', 'METRICS_'].some(
    (signal) => variables[`OTEL_EXPORTER_OTLP_${signal}PROTOCOL`]?.trim().toLowerCase() === 'grpc',
  );
  return usesGrpc && URL.canParse(value.includes('://') ? value : `https://${value}`);
}

/** By the name after `OTEL_`. The first pattern that matches applies, and the SDK checks the other variables itself. */
const RULES: readonly (readonly [RegExp, Rule])[] = [
  [/^SDK_DISABLED$/, oneOf('true', 'false')],
  [/^LOG_LEVEL$/, oneOf('none', 'error', 'warn', 'info', 'debug', 'verbose', 'all')],
  [/^TRACES_SAMPLER$/, oneOf(...ROOT_SAMPLERS, ...ROOT_SAMPLERS.map((name) => `parentbased_${name}`))],
  [/^TRACES_SAMPLER_ARG$/, numberFrom(0, 1)],
  [/^TRACES_EXPORTER$/, listOf('otlp', 'zipkin', 'console', 'none')],
  [/^METRICS_EXPORTER$/, listOf('otlp', 'prometheus', 'console', 'none')],
  [/^LOGS_EXPORTER$/, listOf('none')],
  // Baggage is not carried. It passes without a warning because it is part of the standard default.
  [/^PROPAGATORS$/, listOf('tracecontext', 'baggage')],
  [/^EXPORTER_OTLP_(\w+_)?PROTOCOL$/, oneOf('http/protobuf', 'http/json', 'grpc')],
  [/^EXPORTER_OTLP_(\w+_)?COMPRESSION$/, oneOf('gzip', 'none')],
  [/^EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE$/, oneOf('cumulative')],
  [/^EXPORTER_\w+_ENDPOINT$/, anyValue('an http or https URL', isEndpoint)],
  [/_(TIMEOUT|INTERVAL|DELAY|SIZE)$/, numberFrom(1, MAX_DELAY_MS)],
  [/_LIMIT$/, numberFrom(0, Number.MAX_SAFE_INTEGER)],
  [/^(EXPERIMENTAL_)?CONFIG_FILE$/, anyValue('no file, since only variables are read', () => false)],
];

/** The `OTEL_*` variables that can be used. `warn` is never given a value, because an endpoint can hold a password. */
export function usableVariables(variables: Variables, warn: (variable: string, expected: string) => void): Variables {
  const kept: Record<string, string> = {};
  for (const [name, text] of Object.entries(variables)) {
    const value = text?.trim();
    if (!name.startsWith('OTEL_') || !value) continue;
    const rule = RULES.find(([pattern]) => pattern.test(name.slice('OTEL_'.length)))?.[1];
    const { usable, whole } = rule?.read(value, variables) ?? { usable: value, whole: true };
    if (rule && !whole) warn(name, rule.expected);
    if (usable !== '') kept[name] = usable;
  }
  return kept;
}

/** The SDK would export to localhost by default. Here a signal needs an exporter or an endpoint to be named. */
export function isExported(signal: Signal, variables: Variables): boolean {
  const read = (name: string): string | undefined => variables[`OTEL_${name}`]?.toLowerCase() || undefined;
  if (read('SDK_DISABLED') === 'true') return false;
  const exporters = read(`${signal}_EXPORTER`)?.split(',');
  if (exporters) return !exporters.includes('none') && exporters.some((name) => name !== 'prometheus');
  return (read(`EXPORTER_OTLP_${signal}_ENDPOINT`) ?? read('EXPORTER_OTLP_ENDPOINT')) !== undefined;
}
