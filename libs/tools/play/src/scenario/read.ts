/** From YAML to steps. It goes on after a mistake, so that one run reports them all. */
import { basename } from 'node:path';
import { CRITICALITIES, type Criticality } from '@xnplane/aper';
import { printable } from '@xnplane/display';
import type { MessageName } from '@xnplane/xnap';
import { checkEdit } from '../messages/edits.ts';
import { type Node, type Pair, readDocument } from './document.ts';
import { bare, Mistake, oneOf, quoted, ScenarioFileError, suggestion } from './mistake.ts';
import { EVERY_ITEM, follow, hops, itemOf, messageNamed, messagePlace, type Place, pathText } from './paths.ts';
import { rehearse } from './rehearse.ts';
import {
  type Edit,
  type Entry,
  type Expectation,
  everyStep,
  isOfSetup,
  ROUND,
  type Scenario,
  type Send,
  type Step,
} from './steps.ts';
import { hexBytes, readShortValue, wholeNumber } from './values.ts';

const KEYS = {
  send: ['ies', 'drop', 'duplicate', 'unknown', 'criticality', 'ue', 'stream'],
  raw: ['ue', 'stream'],
  expect: ['ies', 'save', 'ue', 'timeout'],
  silence: [],
  wait: [],
  repeat: ['steps'],
} as const satisfies Record<Step['kind'], readonly string[]>;
const VERBS = Object.keys(KEYS) as Step['kind'][];
const RESERVED = ['any', 'absent', ROUND];
const MAX_REPORTED = 20;
const MAX_PAUSE_MS = 86_400_000;

export function readScenario(text: string, file: string): Scenario {
  const reader = new Reader();
  const scenario = reader.scenario(readDocument(text, file), basename(file));
  const mistakes = reader.mistakes.size > 0 || !scenario ? [...reader.mistakes] : rehearse(scenario);
  if (scenario && mistakes.length === 0) return scenario;
  const more = mistakes.length > MAX_REPORTED ? [`and ${mistakes.length - MAX_REPORTED} more`] : [];
  throw new ScenarioFileError([...mistakes.slice(0, MAX_REPORTED).map((one) => `${file}:${one}`), ...more].join('\n'));
}

function textOf(node: Node, what: string): string {
  if (node.kind !== 'text')
    throw new Mistake(`${what} takes one value, and not a ${node.kind === 'map' ? 'mapping' : 'list'}.`);
  if (node.text.trim() === '') throw new Mistake(`${what} has no value.`);
  return node.text.trim();
}

const isEmpty = (node: Node): boolean => node.kind === 'text' && node.text === '' && !node.quoted;

function itemsOf(node: Node | undefined): readonly Node[] {
  if (node === undefined || isEmpty(node)) return [];
  return node.kind === 'list' ? node.items : [node];
}

function pairsOf(node: Node | undefined, what: string): readonly Pair[] {
  if (node === undefined || isEmpty(node)) return [];
  if (node.kind === 'map') return node.pairs;
  throw new Mistake(`${what} takes keys with values, each with a colon and a space between them.`);
}

function milliseconds(node: Node, what: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*(ms|s|min)$/i.exec(textOf(node, what)) ?? [];
  const ms = Number(amount) * ({ ms: 1, s: 1000, min: 60_000 }[unit.toLowerCase()] ?? Number.NaN);
  if (ms <= MAX_PAUSE_MS) return Math.round(ms);
  throw new Mistake(`${what} takes a time with its unit, such as 500ms or 2s, of up to a day.`);
}

class Reader {
  readonly mistakes = new Set<string>();
  private readonly variables = new Set<string>();
  private rounds = 0;

  scenario(root: Node, fileName: string): Scenario | undefined {
    return this.attempt(root.line, () => {
      const top = root.kind === 'list' ? new Map([['steps', root]]) : this.top(root);
      const steps = this.steps(top.get('steps'));
      const inSteps = everyStep(steps).some(isOfSetup);
      const setup = this.optional(top.get('setup'), (node) =>
        ['true', 'yes', 'on'].includes(
          oneOf(textOf(node, 'setup'), ['true', 'false', 'yes', 'no', 'on', 'off'], 'true or false'),
        ),
      );
      const ignored = itemsOf(top.get('ignore')).flatMap(
        (node) => this.optional(node, (one) => messageNamed(textOf(one, 'ignore'))) ?? [],
      );
      const name = this.optional(top.get('name'), (node) => textOf(node, 'name')) ?? fileName;
      return { name: printable(name), setup: setup ?? !inSteps, ignore: new Set(ignored), steps };
    });
  }

  private top(root: Node): Map<string, Node> {
    if (root.kind !== 'map')
      throw new Mistake('A scenario has a list of steps under "steps:". See xnplane play --help.');
    return this.keyed(root.pairs, ['name', 'setup', 'ignore', 'steps'], 'a key of a scenario');
  }

  private attempt<T>(line: number, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      this.mistakes.add(`${line}: ${error.message}`);
      return undefined;
    }
  }

  private optional<T>(node: Node | undefined, read: (node: Node) => T): T | undefined {
    return node && this.attempt(node.line, () => read(node));
  }

  private keyed(pairs: readonly Pair[], allowed: readonly string[], what: string): Map<string, Node> {
    const values = new Map<string, Node>();
    for (const { key, line, value } of pairs)
      this.attempt(line, () => {
        if (key === 'repeat' && allowed.includes('duplicate'))
          throw new Mistake('To repeat an IE, write duplicate. To repeat a message, put it in the steps of a repeat.');
        const known = oneOf(key, allowed, what);
        if (values.has(known)) throw new Mistake(`${known} is given twice.`);
        values.set(known, value);
      });
    return values;
  }

  private steps(node: Node | undefined): Step[] {
    if (node?.kind !== 'list' || node.items.length === 0)
      throw new Mistake('"steps:" needs a list, with a dash before each step, such as "- send: HandoverRequest".');
    return node.items.flatMap((item) => this.attempt(item.line, () => this.step(item)) ?? []);
  }

  private step(node: Node): Step {
    const pairs = pairsOf(node, 'A step');
    const [kind] = pairs.flatMap(({ key }) => VERBS.filter((verb) => verb === bare(key)));
    if (kind === undefined) {
      const word = pairs[0]?.key ?? '';
      throw new Mistake(`${quoted(word)} is not a step. ${suggestion(word, VERBS)}`);
    }
    const keys = this.keyed(pairs, [kind, ...KEYS[kind]], `a key of ${kind}`);
    const subject = keys.get(kind) ?? node;
    const at = `line ${node.line}`;
    const ue = this.optional(keys.get('ue'), (one) => this.ue(textOf(one, 'ue'))) ?? '';
    const stream = this.optional(keys.get('stream'), (one) => wholeNumber(textOf(one, 'stream'), 0, 65_534, 'stream'));
    switch (kind) {
      case 'send':
        return { kind, at, ue, stream, ...this.message(messageNamed(textOf(subject, kind)), keys) };
      case 'raw': {
        const bytes = hexBytes(textOf(subject, kind), kind);
        if (bytes.length === 0) throw new Mistake('raw needs at least one octet.');
        return { kind, at, ue, stream, bytes };
      }
      case 'expect': {
        const saves = pairsOf(keys.get('save'), 'save');
        try {
          const words = itemsOf(subject).flatMap((item) => textOf(item, kind).split('|'));
          if (words.length === 0) throw new Mistake('expect needs the name of a message.');
          const options = words.map((word) => this.expectation(messageNamed(word.trim()), keys.get('ies'), saves));
          return {
            kind,
            at,
            ue,
            options,
            timeoutMs: this.optional(keys.get('timeout'), (one) => milliseconds(one, 'timeout')),
          };
        } finally {
          for (const { key } of saves) this.variables.add(key.replace(/^\$/, ''));
        }
      }
      case 'repeat': {
        const times = wholeNumber(textOf(subject, kind), 1, 1_000_000_000, kind);
        this.rounds++;
        try {
          return { kind, at, times, steps: this.steps(keys.get('steps')) };
        } finally {
          this.rounds--;
        }
      }
      default:
        return { kind, at, ms: milliseconds(subject, kind) };
    }
  }

  private ue(text: string): string {
    return text.startsWith('$') ? `$${this.variable(text)}` : text;
  }

  private variable(text: string): string {
    const name = text.replace(/^\$\{?|\}$/g, '');
    const known = [...this.variables, ...(this.rounds > 0 ? [ROUND] : [])];
    if (known.includes(name)) return name;
    throw new Mistake(`No earlier step saves ${quoted(name)}. ${suggestion(name, [...known, 'any', 'absent'])}`);
  }

  private message(
    message: MessageName,
    keys: Map<string, Node>,
  ): Pick<Send, 'message' | 'entries' | 'edits' | 'criticality'> {
    const root = messagePlace(message);
    const entries = this.members(root, keys.get('ies'), false);
    const edits: Edit[] = [];
    let ofProcedure: Criticality | undefined;
    const given = keys.get('criticality');
    const pairs =
      given?.kind === 'text' ? [{ key: message, line: given.line, value: given }] : pairsOf(given, 'criticality');
    for (const { key, line, value } of pairs)
      this.attempt(line, () => {
        const criticality = oneOf(textOf(value, 'criticality'), CRITICALITIES, 'a criticality');
        if (bare(key) === bare(message)) ofProcedure = criticality;
        else edits.push(checkEdit({ kind: 'criticality', place: follow(root, key), criticality }));
      });
    for (const kind of ['duplicate', 'unknown', 'drop'] as const)
      for (const item of itemsOf(keys.get(kind)))
        this.attempt(item.line, () => edits.push(checkEdit({ kind, place: follow(root, textOf(item, kind)) })));
    return { message, entries, edits, criticality: ofProcedure };
  }

  private expectation(message: MessageName, ies: Node | undefined, saves: readonly Pair[]): Expectation {
    const root = messagePlace(message);
    const save = ({ key, value }: Pair): Expectation['saves'][number] => {
      const name = key.replace(/^\$/, '');
      if (!/^[a-z][\w-]*$/i.test(name) || RESERVED.includes(name))
        throw new Mistake(`A saved value needs a name of letters and digits, other than ${RESERVED.join(', ')}.`);
      const place = follow(root, textOf(value, name));
      if (hops(place).some((hop) => hop.key === EVERY_ITEM)) throw new Mistake('save needs one item, such as [0].');
      return { name, place };
    };
    return {
      message,
      entries: this.members(root, ies, true),
      saves: saves.flatMap((pair) => this.attempt(pair.line, () => save(pair)) ?? []),
    };
  }

  private members(place: Place, node: Node | undefined, patterns: boolean): Entry[] {
    return pairsOf(node, 'ies').flatMap(
      ({ key, line, value }) => this.attempt(line, () => this.entries(follow(place, key), value, patterns)) ?? [],
    );
  }

  private entries(place: Place, node: Node, patterns: boolean): Entry[] {
    if (node.kind === 'text') return [this.entry(place, node.text.trim(), node.quoted, patterns)];
    if (node.kind === 'list') {
      const count = node.items.length;
      if (place.type.kind !== 'list')
        throw new Mistake(
          `${pathText(place)} is not a list.${patterns ? ' For one of several values, write a | b.' : ''}`,
        );
      const { min, max } = place.type.size;
      if (count < min || count > max) throw new Mistake(`${pathText(place)} holds ${min} to ${max} items.`);
      const items = node.items.flatMap(
        (item, index) => this.attempt(item.line, () => this.entries(itemOf(place, index), item, patterns)) ?? [],
      );
      return [{ place, term: { kind: 'items', count } }, ...items];
    }
    if (!['sequence', 'choice', 'container', 'list'].includes(place.type.kind))
      throw new Mistake(`${pathText(place)} takes one value, and has no IEs of its own.`);
    if (place.type.kind === 'choice' && !patterns) {
      const alternatives = node.pairs.map(({ key }) => bare(key.split(/[.[]/)[0] ?? ''));
      if (new Set(alternatives).size > 1)
        throw new Mistake(`${pathText(place)} is a choice, and takes one alternative.`);
    }
    return node.pairs.length === 0 ? [{ place, term: { kind: 'any' } }] : this.members(place, node, patterns);
  }

  private entry(place: Place, text: string, isQuoted: boolean, patterns: boolean): Entry {
    const literal = (): Entry => {
      const read = readShortValue(place, text);
      return { place: read.place, term: { kind: 'value', value: read.value } };
    };
    if (place.type.kind === 'text' && isQuoted) return literal();
    if (text === '' && !isQuoted && place.type.kind !== 'null')
      throw new Mistake(`${pathText(place)} has no value. Write $any for ${patterns ? 'any' : 'the default'}.`);
    if (text.includes('|') && patterns) {
      const options = text.split('|').map((option) => this.entry(place, option.trim(), false, true));
      return { place, term: { kind: 'either', options } };
    }
    if (text === '$any') return { place, term: { kind: 'any' } };
    if (text === '$absent') {
      if (patterns) return { place, term: { kind: 'absent' } };
      throw new Mistake(`To leave an IE out, write "drop: ${pathText(place)}" beside ies.`);
    }
    if (text.startsWith('$')) return { place, term: { kind: 'variable', name: this.variable(text) } };
    const [, from, to] = (patterns && /^([-\w]+)\s*\.\.\s*([-\w]+)$/.exec(text)) || [];
    if (from === undefined || to === undefined) return literal();
    const [min, max] = [from, to].map((end) => readShortValue(place, end).value);
    if (typeof min !== 'number' || typeof max !== 'number' || min > max)
      throw new Mistake('A range goes from a number to a larger one, as in 1..5.');
    return { place, term: { kind: 'range', min, max } };
  }
}
