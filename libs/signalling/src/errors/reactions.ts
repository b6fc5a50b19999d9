/** The reactions to a faulty message (TS 38.413 10.2 to 10.5, which TS 38.423 clause 10 adopts). */

import type { Criticality, PduOf, UnknownPdu } from '@xnplane/aper';
import type { ProtocolName, Step, TnlAssociationId } from '@xnplane/engine';
import {
  type AnyMessageName,
  type AnyMessages,
  infoOf,
  isErrorIndication,
  protocolOf,
  qualified,
} from '../routing/protocols.ts';
import { idsOf, routeOf } from '../routing/routes.ts';
import { judge, type Verdict } from './abstract-syntax.ts';
import { diagnosticsOfIes, diagnosticsOfProcedure, fillMessage } from './answers.ts';
import { type AnyCause, dialectOf, shapeOf } from './dialects.ts';
import { type DetectedError, report } from './reports.ts';
import type { Fields } from './shapes.ts';
import { identifiersOf, THROWAWAY_IDS } from './xnap-identifiers.ts';

export interface Judged extends Verdict {
  readonly type: AnyMessageName;
  /** The procedure's, where the sender gave another than the schema's. */
  readonly criticality?: Criticality | undefined;
  /** The IEs as they came. */
  readonly received: Fields;
}

export const WRONG_STATE: AnyCause = { protocol: 'message-not-compatible-with-receiver-state' };

export function judgePdu({ type, ies, criticality }: PduOf<AnyMessages>, irregular: boolean): Judged {
  const received = ies as Fields;
  const { ies: understood, faults, refusal } = judge(shapeOf(type), received, irregular);
  return { type, criticality, received, ies: understood, faults, refusal };
}

/** 10.2. By 10.5 a faulty ERROR INDICATION is not answered, and two octets are enough to recognise one. */
export function reportUndecodable(
  step: Step,
  link: TnlAssociationId,
  protocol: ProtocolName,
  [kind = 0xff, code]: Uint8Array,
): void {
  const isIndication = kind >> 5 === 0 && code === infoOf(qualified(protocol, 'ErrorIndication')).procedure.code;
  report(step, link, protocol, {
    message: undefined,
    cause: { protocol: 'transfer-syntax-error' },
    reportedIn: isIndication ? 'nothing' : 'error-indication',
  });
}

/** 10.3.4.1: a procedure that the schema does not have, or that this node does not run. */
export function reportUnknownProcedure(
  step: Step,
  link: TnlAssociationId,
  protocol: ProtocolName,
  pdu: UnknownPdu | Judged,
): void {
  const criticality = pdu.type === 'Unknown' ? pdu.criticality : criticalityOf(pdu);
  if (criticality === 'ignore') return;
  const cause: AnyCause = {
    protocol: `abstract-syntax-error-${criticality === 'reject' ? 'reject' : 'ignore-and-notify'}`,
  };
  if (pdu.type !== 'Unknown') reportMessage(step, link, pdu, cause, 'error-indication');
  else {
    const criticalityDiagnostics = diagnosticsOfProcedure({ code: pdu.procedureCode, criticality }, pdu.kind);
    report(step, link, protocol, { message: undefined, cause, criticalityDiagnostics, reportedIn: 'error-indication' });
  }
}

/**
 * Ends a message's procedure without executing it. A request gets its failure message where it has one that can be
 * filled, and otherwise an ERROR INDICATION. For a response nothing is sent.
 */
export function refuse(step: Step, link: TnlAssociationId, message: Judged, cause: AnyCause): void {
  if (infoOf(message.type).kind !== 'initiatingMessage' || isErrorIndication(message.type))
    reportMessage(step, link, message, cause, 'nothing');
  else
    reportMessage(step, link, message, cause, sendFailure(step, link, message, cause) ? 'answer' : 'error-indication');
}

/** Answers a request with its failure message. It gives false where there is none, or the request cannot fill it. */
export function sendFailure(step: Step, link: TnlAssociationId, message: Judged, cause: AnyCause): boolean {
  const { procedure } = infoOf(message.type);
  const type = procedure.unsuccessfulOutcome
    ? qualified(protocolOf(message.type), procedure.unsuccessfulOutcome)
    : undefined;
  const failure =
    type &&
    fillMessage(shapeOf(type), {
      ...THROWAWAY_IDS[type]?.(message.ies),
      ...identifiersOf(message.type, message.ies, message.received),
      cause,
      criticalityDiagnostics: diagnosticsOfIes(message.faults),
    });
  if (type && failure) step.sendOn(link, type, failure as AnyMessages[AnyMessageName], streamKeyOf(message));
  return failure !== undefined;
}

/**
 * 10.4, for a procedure that finds a message wrong in its content or for the state. A request gets its failure
 * message, or else an ERROR INDICATION, and the host is told. Ending the procedure is left to the caller.
 */
export function reportLogicalError<Name extends AnyMessageName>(
  step: Step,
  link: TnlAssociationId,
  type: Name,
  ies: AnyMessages[Name],
  cause: AnyCause = WRONG_STATE,
): void {
  refuse(step, link, { type, ies: ies as Fields, received: ies as Fields, faults: [] }, cause);
}

export function reportMessage(
  step: Step,
  link: TnlAssociationId,
  message: Omit<Judged, 'received'>,
  cause: AnyCause,
  reportedIn: DetectedError['reportedIn'],
): void {
  const { type, ies, faults } = message;
  const { kind, procedure } = infoOf(type);
  const trigger = { code: procedure.code, criticality: criticalityOf(message) };
  const criticalityDiagnostics = diagnosticsOfProcedure(trigger, kind, faults);
  const error = { message: type, cause, criticalityDiagnostics, reportedIn };
  report(step, link, protocolOf(type), error, dialectOf(type).idsToIndicate(ies), streamKeyOf(message));
}

function criticalityOf({ type, criticality }: Pick<Judged, 'type' | 'criticality'>): Criticality {
  return criticality ?? infoOf(type).procedure.criticality;
}

/** 8.4.5.1: the reaction to a UE-associated message is UE-associated too. */
export function streamKeyOf(message: Pick<Judged, 'type' | 'ies'>): number | undefined {
  const route = routeOf(message.type);
  if (route === undefined) return undefined;
  const { ours, theirs } = idsOf(message, route);
  return ours ?? theirs;
}
