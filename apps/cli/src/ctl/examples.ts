/** Examples in protobuf's JSON. Those of a command or an answer are tried against the node's own checks until they pass. */
import { fromJson, type JsonValue, toBinary } from '@bufbuild/protobuf';
import { registrationOf } from '@xnplane/host/calls';
import { contract, hostConverter, messageName } from '@xnplane/host/contract';
import { descriptors } from '@xnplane/host/descriptors';
import { exampleOf, type FieldLayout, fieldPath, type Layout } from '@xnplane/protobuf';
import type { z } from 'zod';

export interface Examples {
  /** With what must be given. */
  readonly least: object;
  readonly whole: object;
}

type Path = readonly (string | number)[];
/** The places of an example that the checks refuse. */
type Faults = (example: object) => Path[];

const bytes = (count: number): string => Buffer.alloc(count, 0xff).toString('base64');
/** For a value that its check refuses, the first of these that it takes. */
const OTHER_VALUES: readonly unknown[] = [
  ...['gnb:001-01:2:22', 'nr:001-01:32769', 'eutra:001-01:257', '001-01', '10.0.0.2', '10.0.0.2:38412', '000001'],
  ...[0, 2, 15, 30, 500, 1000, 632_628, false],
  ...[32, 2, 3, 4, 8, 16].map(bytes),
];

const at = (json: unknown, path: Path): unknown => path.reduce((outer, step) => Object(outer)[step], json);

/** Without a value, the member is removed. */
function withValue(json: unknown, [step, ...rest]: Path, value?: unknown): unknown {
  if (step === undefined) return value;
  const member = withValue(Object(json)[step], rest, value);
  if (Array.isArray(json))
    return json.map((item, index) => (index === step ? member : item)).filter((one) => one !== undefined);
  return Object.fromEntries(Object.entries({ ...Object(json), [step]: member }).filter(([, one]) => one !== undefined));
}

async function checkOf(message: string): Promise<z.ZodType | undefined> {
  const definition = contract.definitions.find(
    ({ kind, name }) =>
      (kind === 'command' && message === messageName(name, 'Request')) ||
      (kind === 'question' && message === messageName(name, 'Answer')),
  );
  if (definition === undefined) return undefined;
  const { createApplication, procedures } = await import('@xnplane/node');
  const application = createApplication(procedures);
  const { kind, name } = definition;
  return kind === 'command' ? application.require('command', name).input : application.require('question', name).answer;
}

function faultsBy(check: z.ZodType, message: string): Faults {
  const isRegistration = message === messageName('registerUe', 'Request');
  return (example) => {
    const schema = descriptors().getMessage(message);
    let value: object;
    try {
      const encoded = schema ? toBinary(schema, fromJson(schema, example as JsonValue)) : new Uint8Array();
      value = hostConverter().decode(message, encoded) as object;
    } catch {
      return [[]];
    }
    const issues = check.safeParse(isRegistration ? registrationOf(value) : value).error?.issues ?? [];
    return issues.flatMap((issue) => {
      const path = (isRegistration && issue.path[0] !== 'ue' ? ['context', ...issue.path] : issue.path) as Path;
      const paths = issue.code === 'unrecognized_keys' ? issue.keys.map((key) => [...path, key]) : [path];
      return paths.map((one) => fieldPath(hostConverter().layout, message, value, one));
    });
  };
}

/** The changes that might mend a fault, the gentlest first. `spare` has every field. */
function* mendings(example: object, spare: object, fault: Path): Generator<unknown> {
  const found = at(example, fault);
  // The check of a value that may have several forms does not name the form.
  if (Object(found).name !== undefined) yield* mendings(example, spare, [...fault, 'name']);
  if (found === undefined) yield withValue(example, fault, at(spare, fault));
  else if (typeof found !== 'object')
    for (const value of OTHER_VALUES) if (typeof value === typeof found) yield withValue(example, fault, value);
  for (let depth = fault.length; depth >= 0; depth--) {
    const path = fault.slice(0, depth);
    const [own, all] = [at(example, path), at(spare, path)];
    if (typeof own !== 'object') continue;
    if (Array.isArray(own)) {
      yield withValue(example, path, []);
      continue;
    }
    for (const [key, member] of Object.entries(Object(all)))
      if (!(key in Object(own))) yield withValue(example, [...path, key], member);
    for (const key of Object.keys(Object(own)).reverse()) yield withValue(example, [...path, key]);
  }
}

/** Nothing comes if no few changes mend it. */
function mended(example: object, spare: object, faultsOf: Faults, tried = new Set<string>()): object | undefined {
  const faults = faultsOf(example);
  const [fault] = faults;
  if (fault === undefined) return example;
  for (const next of mendings(example, spare, fault) as Generator<object>) {
    const text = JSON.stringify(next);
    if (tried.has(text) || tried.size > MAX_TRIES) continue;
    tried.add(text);
    const left = faultsOf(next).map(String);
    const isFilled = at(example, fault) === undefined && at(next, fault) !== undefined;
    const isBetter = isFilled || left.length < faults.length || !left.includes(String(fault));
    const done = isBetter && (left.length === 0 || !left.includes('')) && mended(next, spare, faultsOf, tried);
    if (done) return done;
  }
  return undefined;
}

const MAX_TRIES = 300;

export async function examplesOf(layout: Layout, message: string): Promise<Examples> {
  // All of the host API's own fields, and the mandatory ones of XnAP and NGAP. Raw IEs are left empty.
  const isShown = (field: FieldLayout, path: readonly FieldLayout[]): boolean => {
    const holder = path.at(-1);
    if (holder && /^(ies|\w+_ies|stored|from_amf)$/.test(holder.name) && holder.many === undefined)
      return field.required === true;
    if (holder?.type === messageName('UeContext') && /^(secondar|origin|from_amf|mobility|temp|id$)/.test(field.name))
      return false;
    return field.name !== 'request_id' && ((holder?.type ?? message) in contract.layout || field.mandatory === true);
  };
  const isBitString = (path: readonly FieldLayout[]): boolean => path.at(-1)?.type.endsWith('.BitString') ?? false;
  const spare = exampleOf(layout, message, isShown);
  const check = await checkOf(message);
  if (check === undefined) return { least: spare, whole: spare };
  const faultsOf = faultsBy(check, message);
  const bare = exampleOf(
    layout,
    message,
    (field, path) => isBitString(path) || (isShown(field, path) && (field.required ?? field.mandatory ?? false)),
  );
  const least = mended(bare, spare, faultsOf) ?? bare;
  // The members of an answer's decision are its fields.
  const [decision] = layout[message]?.kind === 'union' ? Object.keys(least) : [];
  const within = decision === undefined ? [] : [decision];
  let whole = least;
  for (const [key, member] of Object.entries(Object(at(spare, within)))) {
    const next = mended(withValue(whole, [...within, key], member) as object, spare, faultsOf);
    const keys = (one: object): number => Object.keys(Object(at(one, within))).length;
    if (next && keys(next) >= keys(whole) && key in Object(at(next, within))) whole = next;
  }
  return { least, whole };
}
