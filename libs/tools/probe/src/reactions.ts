/** What clause 10 and 8.4.5 demand of a reaction, whatever provoked it. */
import type { Criticality, MessageKind, UnknownPdu } from '@xnplane/aper';
import { messageTitle } from '@xnplane/display';
import { type Cause, type CriticalityDiagnostics, type ErrorIndication, type Pdu, xnap } from '@xnplane/xnap';
import { conclude, demand } from './verdict.ts';

type Reaction = Pdu | 'silence' | 'closed';

interface Reporting {
  readonly cause?: Cause | undefined;
  readonly criticalityDiagnostics?: CriticalityDiagnostics | undefined;
}

const TRIGGERS = {
  initiatingMessage: 'initiating-message',
  successfulOutcome: 'successful-outcome',
  unsuccessfulOutcome: 'unsuccessful-outcome',
} as const satisfies Record<MessageKind, string>;

/** The causes that cannot mean "I do not know this procedure". */
const OF_A_KNOWN_PROCEDURE: readonly unknown[] = [
  'transfer-syntax-error',
  'message-not-compatible-with-receiver-state',
  'semantic-error',
  'abstract-syntax-error-falsely-constructed-message',
];

function causeText({ cause }: Reporting): string | undefined {
  return Object.values(cause ?? {}).find((value) => typeof value === 'string');
}

export function describe(reaction: Reaction): string {
  if (typeof reaction === 'string') return reaction === 'silence' ? 'nothing' : 'the end of the association';
  const cause = causeText(reaction.ies as Reporting);
  return messageTitle(reaction.type) + (cause ? ` (${cause})` : '');
}

function headerOf(pdu: Pdu | UnknownPdu): { code: number; kind: MessageKind; criticality: Criticality } {
  if (pdu.type === 'Unknown') return { code: pdu.procedureCode, kind: pdu.kind, criticality: pdu.criticality };
  const { procedure, kind } = xnap.message(pdu.type) as NonNullable<ReturnType<typeof xnap.message>>;
  return { code: procedure.code, kind, criticality: procedure.criticality };
}

/** 10.3.2: a node may lack any procedure, and then says so as it would of an unknown one. */
export function isNotComprehended(reaction: Reaction, stimulus: Pdu | UnknownPdu | Uint8Array): boolean {
  if (typeof reaction === 'string' || reaction.type !== 'ErrorIndication' || stimulus instanceof Uint8Array)
    return false;
  const { cause, criticalityDiagnostics: diagnostics } = reaction.ies;
  return (
    diagnostics?.procedureCode === headerOf(stimulus).code &&
    diagnostics.procedureCriticality !== undefined &&
    diagnostics.iesCriticalityDiagnostics === undefined &&
    cause?.radioNetwork === undefined &&
    !OF_A_KNOWN_PROCEDURE.includes(cause?.protocol)
  );
}

/** 10.4 asks for the code and the kind of message. 10.3 asks for the criticality too. */
export function demandProcedureNamed(
  { criticalityDiagnostics: diagnostics }: ErrorIndication,
  stimulus: Pdu | UnknownPdu,
  withCriticality = true,
): void {
  const { code, kind, criticality } = headerOf(stimulus);
  demand(diagnostics, 'ERROR INDICATION has no Criticality Diagnostics');
  const fields = [
    ['Procedure Code', diagnostics.procedureCode, code],
    ['Triggering Message', diagnostics.triggeringMessage, TRIGGERS[kind]],
    ...(withCriticality ? [['Procedure Criticality', diagnostics.procedureCriticality, criticality]] : []),
  ];
  for (const [name, got, wanted] of fields)
    demand(got === wanted, `the diagnostics' ${name} is ${got ?? 'absent'}, and should be ${wanted}`);
}

export function demandIeReported(
  { criticalityDiagnostics }: Reporting,
  id: number,
  criticality: Criticality,
  typeOfError: 'not-understood' | 'missing',
): void {
  const item = criticalityDiagnostics?.iesCriticalityDiagnostics?.find(({ ieID }) => ieID === id);
  demand(item, `Criticality Diagnostics does not report IE ${id}`);
  demand(
    item.ieCriticality === criticality && item.typeOfError === typeOfError,
    `IE ${id} is reported as ${item.ieCriticality}, ${item.typeOfError}, and should be ${criticality}, ${typeOfError}`,
  );
}

export function demandFalselyConstructed(ies: Reporting): void {
  demand(
    ies.cause?.protocol === 'abstract-syntax-error-falsely-constructed-message',
    `the cause is ${causeText(ies) ?? 'absent'}, and should be abstract-syntax-error-falsely-constructed-message`,
  );
}

/** 10.6. The Old id is the handover source's or the S-node's (9.1.3.12). */
export function demandIdsReturned(ies: ErrorIndication, oldId: number, newId: number): void {
  const [gotOld = 'absent', gotNew = 'absent'] = [ies.oldNGRANnodeUEXnAPID, ies.newNGRANnodeUEXnAPID];
  demand(
    gotOld === oldId && gotNew === newId,
    `ERROR INDICATION has the Old id ${gotOld} and the New id ${gotNew}, and should have ${oldId} and ${newId}`,
  );
  demand(ies.cause, 'ERROR INDICATION has no cause');
}

export function demandSilence(reaction: Reaction): void {
  demand(reaction === 'silence', `expected nothing, got ${describe(reaction)}`);
}

/** For an id that the node does not know, where the procedure's clause says to ignore and 10.6 says to report. */
export function demandSilenceOrIds(reaction: Reaction, oldId: number, newId: number): void {
  if (typeof reaction !== 'string' && reaction.type === 'ErrorIndication')
    demandIdsReturned(reaction.ies, oldId, newId);
  else demandSilence(reaction);
}

/** "Local error handling" is the node's own affair, and may go as far as ending the association. */
export function demandLocalHandling(reaction: Reaction): void {
  if (reaction !== 'closed') demandSilence(reaction);
}

export function unlessLacking(reaction: Reaction, stimulus: Pdu): void {
  if (isNotComprehended(reaction, stimulus)) conclude('not-supported', `the node answers ${describe(reaction)}`);
}
