/** All that telemetry takes from payloads, outcomes and messages. Each value is a name, an id or one of a closed set. */
import type { InputReport, MessageSummary, Outcome, Subject } from '@xnplane/engine';

const NAME = /^[a-z][\w-]{0,79}$/i;
const CAUSE_GROUPS = ['radioNetwork', 'transport', 'protocol', 'misc', 'nas'];
/** With these results, this node could not carry the procedure through, and neither side had chosen to end it. */
const FAULTS: ReadonlySet<string> = new Set(['timed-out', 'expired', 'failed', 'host-late']);
/** With these results, a procedure did not do what it was for. A cancel by itself is routine, and so is not among them. */
export const FAILURES: ReadonlySet<string> = new Set([
  ...FAULTS,
  'refused',
  'declined',
  'not-admitted',
  'rejected',
  'path-switch-failed',
  'aborted',
]);
/** With these results, one side chose to end the procedure. */
const SETBACKS: ReadonlySet<string> = new Set([
  'refused',
  'declined',
  'not-admitted',
  'rejected',
  'aborted',
  'cancelled',
]);

/** Cause values of a later release are all named `unknown`, because a peer could send any number of them. */
export function causeName(cause: unknown): string {
  if (typeof cause !== 'object' || cause === null) return 'none';
  for (const group of CAUSE_GROUPS) {
    const value = (cause as Record<string, unknown>)[group];
    if (typeof value === 'string' && NAME.test(value) && !/^unknown-\d+$/.test(value)) return `${group}:${value}`;
  }
  return 'unknown';
}

/** For the history, which keeps the number of a value from a later release too. */
export function wholeCause(cause: unknown): string | undefined {
  if (typeof cause !== 'object' || cause === null) return undefined;
  for (const group of CAUSE_GROUPS) {
    const value = (cause as Record<string, unknown>)[group];
    if (typeof value === 'string' && NAME.test(value)) return `${group}:${value}`;
  }
  return 'unknown';
}

/** Only a reason that is one word. A sentence may quote a value. */
export function reasonName(reason: unknown): string | undefined {
  return typeof reason === 'string' && /^[a-z-]{1,24}$/.test(reason) ? reason : undefined;
}

export function endingOf(outcome: Outcome): { result: string; cause: string } {
  const { result, cause, reason } = outcome as Outcome & { cause?: unknown; reason?: unknown };
  const aborted = result === 'aborted' ? reasonName(reason) : undefined;
  return { result: NAME.test(result) ? result : 'unknown', cause: aborted ?? causeName(cause) };
}

export function logLevelOf({ result, cause }: ReturnType<typeof endingOf>): 'debug' | 'info' | 'warn' {
  if (FAULTS.has(result)) return 'warn';
  return SETBACKS.has(result) || cause !== 'none' ? 'info' : 'debug';
}

export function messageNames({ type, info }: MessageSummary): { message: string; procedure: string; kind: string } {
  if (type === undefined || info === undefined) return { message: 'unknown', procedure: 'unknown', kind: 'unknown' };
  const { name } = info.procedure;
  return { message: type, procedure: type.startsWith('ngap:') ? `ngap:${name}` : name, kind: info.kind };
}

export interface Ids {
  readonly procedure: string | undefined;
  readonly neighbour: string | undefined;
  readonly link: string | undefined;
  readonly ue: string | undefined;
  readonly localId: number | undefined;
  readonly peerId: number | undefined;
}

export function text(holder: unknown, key: 'ue' | 'neighbour'): string | undefined {
  const value = (holder as Record<string, unknown> | null | undefined)?.[key];
  return typeof value === 'string' && /^[\w.:-]{1,64}$/.test(value) ? value : undefined;
}

/** The ids for a log line or a span, taken from the state machine, the payload, the command or the message. */
export function idsIn(
  { input: { task }, received }: InputReport,
  subject: Subject | undefined,
  payload?: unknown,
): Ids {
  const given = task.kind === 'command' ? task.input : undefined;
  return {
    procedure: subject?.machine,
    neighbour: text(payload, 'neighbour') ?? subject?.neighbour,
    link: subject?.link ?? received?.link,
    ue: text(payload, 'ue') ?? subject?.ue ?? text(given, 'ue'),
    localId: subject?.localId ?? received?.receiverId,
    peerId: subject?.peerIds[0] ?? received?.senderId,
  };
}

/** The message, command or answer that an input is, or else its kind. */
export function inputName({ input: { task }, received }: InputReport): string {
  if (received) return messageNames(received).message;
  if (task.kind === 'command' || task.kind === 'note' || task.kind === 'optional-note') return task.name;
  if (task.kind === 'signal') return task.event;
  const [question = ''] = task.kind === 'decision' ? task.question.split('#') : [];
  return question || task.kind;
}

/** Who found the protocol error that this indication reports, and its cause. */
export function protocolErrorIn(name: string, payload: unknown): { foundBy: string; cause: string } | undefined {
  if (name === 'errorDetected') return { foundBy: 'node', cause: causeName((payload as { cause: unknown }).cause) };
  if (name !== 'errorIndicated') return undefined;
  return { foundBy: 'neighbour', cause: causeName((payload as { ies: { cause?: unknown } }).ies.cause) };
}
