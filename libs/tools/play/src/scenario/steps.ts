/** A scenario once it is read and checked, from YAML or from a capture. */
import type { Criticality } from '@xnplane/aper';
import type { MessageName } from '@xnplane/xnap';
import type { Place } from './paths.ts';

export type Ies = Readonly<Record<string, unknown>>;

export type Term =
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'variable'; readonly name: string }
  /** A list of so many items. */
  | { readonly kind: 'items'; readonly count: number }
  /** To send: the default. To expect: any value. */
  | { readonly kind: 'any' }
  | { readonly kind: 'absent' }
  | { readonly kind: 'range'; readonly min: number; readonly max: number }
  | { readonly kind: 'either'; readonly options: readonly Entry[] }
  /** Our id of a UE, or the node's. It stays as it is while that is not known. */
  | { readonly kind: 'ue-id'; readonly ue: string; readonly own: boolean };

/** One line of a step's `ies`. */
export interface Entry {
  readonly place: Place;
  readonly term: Term;
}

export type Edit =
  | { readonly kind: 'drop' | 'duplicate' | 'unknown'; readonly place: Place }
  | { readonly kind: 'criticality'; readonly place: Place; readonly criticality: Criticality };

interface Placed {
  /** `line 12`, or `frame 7`. */
  readonly at: string;
}

export interface Send extends Placed {
  readonly kind: 'send';
  readonly message: MessageName;
  readonly ue: string;
  readonly entries: readonly Entry[];
  readonly edits: readonly Edit[];
  readonly criticality?: Criticality | undefined;
  readonly stream?: number | undefined;
  /** The IEs of a capture, in place of the default. */
  readonly recorded?: Ies;
}

export interface Raw extends Placed {
  readonly kind: 'raw';
  readonly bytes: Uint8Array;
  readonly ue: string;
  readonly stream?: number | undefined;
}

export interface Expectation {
  readonly message: MessageName;
  readonly entries: readonly Entry[];
  readonly saves: readonly { readonly name: string; readonly place: Place }[];
}

export interface Expect extends Placed {
  readonly kind: 'expect';
  /** Any one of them will do. */
  readonly options: readonly Expectation[];
  readonly ue: string;
  readonly timeoutMs?: number | undefined;
}

export interface Pause extends Placed {
  readonly kind: 'silence' | 'wait';
  readonly ms: number;
}

export interface Repeat extends Placed {
  readonly kind: 'repeat';
  readonly times: number;
  readonly steps: readonly Step[];
}

export type Step = Send | Raw | Expect | Pause | Repeat;

export interface Scenario {
  readonly name: string;
  /** Whether Xn is set up before the first step. */
  readonly setup: boolean;
  /** Messages of the node that are passed over. */
  readonly ignore: ReadonlySet<string>;
  readonly steps: readonly Step[];
  /** Set for a capture, where messages about a UE and those about none may overtake each other. */
  readonly replayed?: true;
}

/** The variable that counts the rounds of the innermost `repeat`, from 1. */
export const ROUND = 'round';

export function everyStep(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => (step.kind === 'repeat' ? [step, ...everyStep(step.steps)] : [step]));
}

export function messagesOf(step: Step): MessageName[] {
  if (step.kind === 'send') return [step.message];
  return step.kind === 'expect' ? step.options.map(({ message }) => message) : [];
}

/** Whether the step sends or expects a message of Xn Setup, whose procedure code is 17. */
export function isOfSetup(step: Step): boolean {
  return step.kind === 'raw' ? step.bytes[1] === 17 : messagesOf(step).some((name) => name.startsWith('XnSetup'));
}

export function stepTitle(step: Step): string {
  if (step.kind === 'send' || step.kind === 'expect') return `${step.kind} ${messagesOf(step).join(' or ')}`;
  if (step.kind === 'raw') return `raw, ${step.bytes.length} bytes`;
  return step.kind === 'repeat' ? `repeat ${step.times} times` : `${step.kind} ${step.ms} ms`;
}
