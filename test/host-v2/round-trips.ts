import assert from 'node:assert/strict';
import type { Application, HostEvent, InStepHost } from '@xnplane/engine';
import { contract, hostConverter, messageName } from '@xnplane/host/contract';

const SYNONYMS: Readonly<Record<string, string>> = { done: 'completed', 'not-admitted': 'declined' };

/** Without what version 2 does not tell apart: synonyms, kinds of byte array, and in an outcome no list and an empty one. */
function comparable(value: unknown): unknown {
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (Array.isArray(value)) return value.map(comparable);
  if (typeof value !== 'object' || value === null) return value;
  const isOutcome = typeof (value as { result?: unknown }).result === 'string';
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, member]) => member !== undefined && !(isOutcome && Array.isArray(member) && member.length === 0))
      .map(([key, member]) => [
        key,
        key === 'result' && typeof member === 'string' ? (SYNONYMS[member] ?? member) : comparable(member),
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
    const names = new Map<string, string>();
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
        names.set(id, name);
        const { input } = addressed.task as { input: { ue?: string } };
        const schema = application.require('command', name).input;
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
      else if (event.outcome.result !== 'rejected')
        this.check(names.get(event.command) ?? '', 'Response', { outcome: event.outcome, omitted: [] });
    };
  }

  private check(name: string, ending: string, value: unknown, schema?: { parse(given: unknown): unknown }): void {
    if (!contract.definitions.some((one) => one.name === name)) return;
    const message = messageName(name, ending);
    this.seen.add(message);
    try {
      const back = hostConverter().decode(message, hostConverter().encode(message, value));
      assert.deepEqual(comparable(schema ? schema.parse(back) : back), comparable(value));
    } catch (error) {
      this.faults.add(`${name} ${ending}: ${(error as Error).message}`);
    }
  }
}
