/** W3C Trace Context, and the samplers that `OTEL_TRACES_SAMPLER` names. */
import { randomBytes } from 'node:crypto';
import type { Sampler, Traceparent } from '@xnplane/engine';
import { ConfigError, type Variables } from '@xnplane/settings';

/** Without `OTEL_TRACES_SAMPLER`: all traces up to this many a second, and this share of the rest. */
const DEFAULT_PER_SECOND = 10;
const DEFAULT_RATIO = 0.001;

const TRACEPARENT = /^(?!ff)([\da-f]{2})-((?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}-[\da-f]{2})(-.*)?$/;

/** A header that is not valid counts as absent. A later version is read as far as version 00 goes. */
export function parseTraceparent(header: unknown): Traceparent | undefined {
  const [, version, known, more] = TRACEPARENT.exec(String(header)) ?? [];
  return known && !(version === '00' && more) ? `00-${known}` : undefined;
}

export function idsOf(span: Traceparent): { traceId: string; spanId: string } {
  return { traceId: span.slice(3, 35), spanId: span.slice(36, 52) };
}

let pool = Buffer.alloc(0);
let used = 0;

function randomHex(bytes: number): string {
  if (used + bytes > pool.length) [pool, used] = [randomBytes(4096), 0];
  used += bytes;
  return pool.toString('hex', used - bytes, used);
}

export function childOf(parent: Traceparent): Traceparent {
  return `${parent.slice(0, 36)}${randomHex(8)}-01`;
}

/** `draw` is even over 0 to 1, and the same for all spans of a host's trace. */
type Rule = (draw: number) => boolean;

function ratioRule({ OTEL_TRACES_SAMPLER_ARG: text }: Variables): Rule {
  const ratio = text?.trim() ? Number(text) : 1;
  if (!(ratio >= 0 && ratio <= 1)) throw new ConfigError('OTEL_TRACES_SAMPLER_ARG must be a number from 0 to 1');
  return (draw) => draw < ratio;
}

function defaultRule(now: () => number): Rule {
  let second = 0;
  let taken = 0;
  return (draw) => {
    const current = Math.floor(now() / 1000);
    if (current !== second) [second, taken] = [current, 0];
    return ++taken <= DEFAULT_PER_SECOND || draw < DEFAULT_RATIO;
  };
}

const RULES = new Map<string, (variables: Variables) => Rule>([
  ['always_on', () => () => true],
  ['always_off', () => () => false],
  ['traceidratio', ratioRule],
]);

/** The SDK's samplers need ids and a context for each decision. This one costs a comparison where it says no. */
export function createSampler(variables: Variables, now: () => number = Date.now): Sampler {
  const name = variables.OTEL_TRACES_SAMPLER?.trim().toLowerCase();
  const rule = name ? RULES.get(name.replace(/^parentbased_/, ''))?.(variables) : defaultRule(now);
  if (rule === undefined)
    throw new ConfigError(
      `OTEL_TRACES_SAMPLER must be one of ${[...RULES.keys()].join(', ')}, with or without parentbased_`,
    );
  const followsParent = !name || name.startsWith('parentbased_');
  return {
    child: childOf,
    sample(parent) {
      if (parent === undefined) return rule(Math.random()) ? childOf(`00-${randomHex(16)}-`) : undefined;
      const sampled = followsParent
        ? Number.parseInt(parent.slice(53), 16) % 2 === 1
        : rule(Number.parseInt(parent.slice(27, 35), 16) / 2 ** 32);
      return sampled ? childOf(parent) : undefined;
    },
  };
}
