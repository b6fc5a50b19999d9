import { ngap } from '@xnplane/ngap';
import { createSctpNode } from '@xnplane/node';
import { type Launcher, perform, scenarios } from '@xnplane/scenarios';
import { xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { Recording } from './recording.ts';
import { leaksIn } from './secrets.ts';

/** Every value of 256 bits is a key. */
function secretsIn(value: unknown, name = ''): Uint8Array[] {
  if (value instanceof Uint8Array) return value.length === 32 || /imeisv/i.test(name) ? [value] : [];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, member]) => secretsIn(member, key));
}

describe('with debug logging and full sampling', () => {
  it.each(scenarios.map((scenario) => [scenario.name, scenario] as const))(
    '%s counts each message, has a parent for each span, and shows no key',
    async (_, scenario) => {
      const recording = new Recording();
      const secrets: Uint8Array[] = [];
      let sent = 0;
      const launch: Launcher = async (config, hooks) => {
        const running = await createSctpNode(config, ({ error }) => hooks.fault(error), undefined, recording.observer);
        running.gateway.on('passing', (pdu) => {
          if (!pdu.sent) return;
          hooks.sent(pdu);
          if (pdu.protocol === 'xnap') sent++;
          secrets.push(...secretsIn((pdu.protocol === 'xnap' ? xnap : ngap).inspect(pdu.bytes).pdu));
        });
        return { ...running, port: running.node };
      };
      await perform(scenario, { sent: () => {} }, launch);

      const { spans, telemetry } = recording;
      const counted = (await telemetry.metrics.points('messages')).filter(({ labels }) => labels.direction === 'sent');
      // A message for a link that has just gone is committed, and never passes the gateway.
      expect(counted.reduce((sum, { value }) => sum + value, 0)).toBeGreaterThanOrEqual(sent);
      expect(counted.filter(({ labels }) => labels.elementary_procedure === 'unknown')).toEqual([]);
      const timed = (await telemetry.metrics.points('answerDuration')).map(({ labels }) => labels.elementary_procedure);
      const answered = (await telemetry.metrics.points('messages'))
        .filter(({ labels }) => labels.kind === 'successfulOutcome')
        .map(({ labels }) => labels.elementary_procedure);
      expect(answered.filter((procedure) => !timed.includes(procedure))).toEqual([]);
      const ids = new Set(spans.map(({ id }) => id));
      expect(ids.size).toBe(spans.length);
      expect(spans.filter(({ parent }) => parent && !ids.has(parent)).map(({ name }) => name)).toEqual([]);
      expect(recording.lines.filter(({ level }) => level === 'error')).toEqual([]);
      const { counters } = await recording.observer.history.totals();
      const total = (metric: (counter: (typeof counters)[number]) => number, stages: RegExp): number =>
        counters.filter(({ stage }) => stages.test(stage)).reduce((sum, counter) => sum + metric(counter), 0);
      const requests = counted
        .filter(({ labels }) => labels.message === 'HandoverRequest' || labels.message === 'SNodeAdditionRequest')
        .reduce((sum, { value }) => sum + value, 0);
      expect(total(({ requested }) => requested, /preparation/)).toBe(requests);
      expect(total(({ requested }) => requested, /allocation/)).toBe(requests);
      expect(counters.filter(({ requested, successful, failed }) => requested !== successful + failed)).toEqual([]);
      expect(leaksIn(await recording.output(), secrets)).toEqual([]);
    },
  );
});
