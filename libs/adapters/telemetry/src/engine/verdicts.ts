/** Which endings the history takes as failures, and what it calls a procedure. */
import type { MessageSummary, Outcome, Subject, Transition } from '@xnplane/engine';
import { causeName, FAILURES, messageNames } from './facets.ts';

/** An outcome, with the details that explain it. */
export interface Verdict extends Outcome {
  readonly cause?: unknown;
  readonly reason?: unknown;
}

/** A cause such as `tXnRELOCprep-expiry` says that a timer ran out, here or at the neighbour. */
export function isExpiry(cause: unknown): boolean {
  return cause !== undefined && causeName(cause).endsWith('-expiry');
}

export function isFailure({ result, cause, reason }: Verdict): boolean {
  if (result === 'cancelled') return isExpiry(cause);
  // The UE has gone to another candidate, or its host has released it.
  if (result === 'aborted' && (reason === 'superseded' || reason === 'ue-released')) return false;
  // 8.2.4.3: this is how the old node says that it keeps the context.
  if (result === 'refused') return causeName(cause) !== 'radioNetwork:non-relocation-of-context';
  return FAILURES.has(result);
}

/** A lost interface is one failure, that of `xn-setup` or `ng-interface`, and not one for each machine that idled on it. */
export function endsInFailure({ outcome, subject: { machine, localId } }: Transition): boolean {
  if (outcome === undefined || !isFailure(outcome)) return false;
  return outcome.result !== 'aborted' || localId !== undefined || machine === 'xn-setup' || machine === 'ng-interface';
}

/** While a UE's path is switched, these have no timer of their own. */
export function waitsWithoutTimer({ machine }: Subject): boolean {
  return machine === 'handover-target' || machine === 'retrieval-new';
}

export interface Title {
  readonly procedure: string;
  /** Absent where either end may begin, and the first message tells. */
  readonly role: string | undefined;
}

const ROLE = /^(.+)-(source|target|new|old|requester|responder|subscriber|reporter|provider)$/;

const titles = new Map<string, Title>([
  ['candidate-source', { procedure: 'handover', role: 'source' }],
  ['dc-master', { procedure: 'dual-connectivity', role: 'master' }],
  ['dc-secondary', { procedure: 'dual-connectivity', role: 'secondary' }],
  ['configuration-announcer', { procedure: 'configuration-update', role: 'requester' }],
]);

export function titleOfMachine(machine: string): Title {
  let title = titles.get(machine);
  if (title === undefined) {
    const [, procedure = machine, role] = ROLE.exec(machine) ?? [];
    title = { procedure, role };
    titles.set(machine, title);
  }
  return title;
}

/** Messages that machines also take, so that one filter finds a procedure however far it came. */
const MESSAGE_TITLES: ReadonlyMap<string, Title> = new Map([
  ['HandoverRequest', { procedure: 'handover', role: 'target' }],
  ['HandoverCancel', { procedure: 'handover', role: 'target' }],
  ['HandoverRequestAcknowledge', { procedure: 'handover', role: 'source' }],
  ['HandoverPreparationFailure', { procedure: 'handover', role: 'source' }],
  ['SNodeAdditionRequest', { procedure: 'dual-connectivity', role: 'secondary' }],
  ['RetrieveUEContextRequest', { procedure: 'retrieval', role: 'old' }],
  ['NGRANNodeConfigurationUpdate', { procedure: 'configuration-update', role: 'responder' }],
  ['MobilityChangeRequest', { procedure: 'mobility-change', role: 'responder' }],
  ['ResourceStatusRequest', { procedure: 'resource-status', role: 'reporter' }],
  ['DataCollectionRequest', { procedure: 'data-collection', role: 'reporter' }],
  ['ODSIB1ConfigurationProvisionRequest', { procedure: 'od-sib1', role: 'provider' }],
]);

const WORD_START = /(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g;

/** For messages outside any machine, by the first of them. `cellActivation` becomes `cell-activation`. */
export function titleOfMessage(message: MessageSummary, wasReceived: boolean): Title {
  const { message: name, procedure } = messageNames(message);
  const title = wasReceived ? MESSAGE_TITLES.get(name) : undefined;
  return title ?? { procedure: procedure.replace(WORD_START, '-').toLowerCase(), role: undefined };
}
