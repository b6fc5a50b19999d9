import assert from 'node:assert/strict';
import type { Application, HostEvent, InStepHost } from '@xnplane/engine';
import { type Ran, storedOutcome } from '@xnplane/host/calls';
import { contract, hostConverter, messageName, readingConverter } from '@xnplane/host/contract';

const SYNONYMS: Readonly<Record<string, string>> = { done: 'completed', 'not-admitted': 'declined' };

/** Without what version 2 does not tell apart: kinds of byte array, and within an event the synonyms of an outcome. */
function comparable(value: unknown, isEvent: boolean): unknown {
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (Array.isArray(value)) return value.map((item) => comparable(item, isEvent));
  if (typeof value !== 'object' || value === null) return value;
  const isOutcome = isEvent && typeof (value as { result?: unknown }).result === 'string';
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, member]) => member !== undefined && !(isOutcome && Array.isArray(member) && member.length === 0))
      .map(([key, member]) => [
        key,
        isOutcome && key === 'result' ? (SYNONYMS[String(member)] ?? member) : comparable(member, isEvent),
      ]),
  );
}

function withoutEmptyLists(value: unknown): object {
  return Object.fromEntries(Object.entries(value as object).filter(([, one]) => !Array.isArray(one) || one.length > 0));
}

/** Sends all that passes between nodes and their hosts through version 2's messages and back, and notes what changes. */
export class RoundTrips {
  readonly seen = new Set<string>();
  readonly faults = new Set<string>();

  /** Changes the application so that its commands and its host's decisions are checked. The result checks an event. */
  watch(application: Application): (event: HostEvent) => void {
    const started = new Map<string, { name: string; input: object }>();
    const { host, addressCommand, addressDecision } = application;
    const deciders: InStepHost['deciders'] = new Map(
      [...(host?.deciders ?? [])].map(([name, decide]) => [
        name,
        (payload, step) => {
          this.check(name, 'Question', payload);
          const answer = decide(payload, step);
          // No schema has seen this answer, so it may have an empty list where an outside host would give none.
          if (answer !== undefined) this.check(name, 'Answer', withoutEmptyLists(answer), { parse: withoutEmptyLists });
          return answer;
        },
      ]),
    );
    Object.assign(application, {
      host: host && { ...host, deciders },
      addressCommand: ((topology, name, given, id) => {
        const addressed = addressCommand.call(application, topology, name, given, id);
        const { input } = addressed.task as { input: { ue?: string } };
        const schema = application.require('command', name).input;
        started.set(id, { name, input });
        if (name !== 'registerUe') this.check(name, 'Request', input, schema);
        else {
          const { ue, ...context } = input;
          this.check(name, 'Request', { ue, context });
        }
        return addressed;
      }) satisfies Application['addressCommand'],
      addressDecision: ((topology, question, ...rest) => {
        const addressed = addressDecision.call(application, topology, question, ...rest);
        const [name = ''] = question.split('#');
        this.check(
          name,
          'Answer',
          (addressed.task as { answer: unknown }).answer,
          application.require('question', name).answer,
        );
        return addressed;
      }) satisfies Application['addressDecision'],
    });
    return (event) => {
      if (event.kind !== 'outcome')
        this.check(event.name, event.kind === 'question' ? 'Question' : 'Indication', event.payload);
      else if (event.outcome.result !== 'rejected') {
        const { name = '', input = {} } = started.get(event.command) ?? {};
        const parse = ({ outcome }: Ran): object => ({ outcome: storedOutcome(name, input, outcome) });
        this.check(name, 'Response', { outcome: event.outcome }, { parse });
      }
    };
  }

  private check(name: string, ending: string, value: unknown, schema?: { parse(given: unknown): unknown }): void {
    if (!contract.definitions.some((one) => one.name === name)) return;
    const message = messageName(name, ending);
    this.seen.add(message);
    try {
      const reader = ending === 'Request' || ending === 'Answer' ? hostConverter() : readingConverter();
      const back = reader.decode(message, hostConverter().encode(message, value));
      const isEvent = ending === 'Question' || ending === 'Indication';
      assert.deepEqual(comparable(schema ? schema.parse(back) : back, isEvent), comparable(value, isEvent));
    } catch (error) {
      this.faults.add(`${name} ${ending}: ${(error as Error).message}`);
    }
  }
}
