import type { ProtocolName, Step, TnlAssociationId } from '@xnplane/engine';
import { indication } from '@xnplane/engine';
import type { ErrorIndication as NgapErrorIndication } from '@xnplane/ngap';
import type { CriticalityDiagnostics, ErrorIndication } from '@xnplane/xnap';
import { operationalLinks } from '../links.ts';
import { type AnyMessageName, qualified } from '../routing/protocols.ts';
import { mayReport } from './allowance.ts';
import type { AnyCause } from './dialects.ts';

export interface DetectedError {
  /** Absent before Xn Setup. */
  readonly neighbour: string | undefined;
  /** Absent where the PDU does not decode, or its procedure is unknown. An NGAP message is `ngap:Name`. */
  readonly message: AnyMessageName | undefined;
  /** Absent for XnAP. */
  readonly protocol?: 'ngap';
  readonly cause: AnyCause;
  readonly criticalityDiagnostics?: CriticalityDiagnostics | undefined;
  /** Where the neighbour reads of it: in the procedure's own answer, in an ERROR INDICATION, or nowhere. */
  readonly reportedIn: 'answer' | 'error-indication' | 'nothing';
}

/** This node found an error in a neighbour's message. */
export const errorDetected = indication<DetectedError>('errorDetected');

/** A neighbour sent an ERROR INDICATION. */
export const errorIndicated = indication<{
  readonly neighbour: string | undefined;
  /** Absent for XnAP. */
  readonly protocol?: 'ngap';
  readonly ies: ErrorIndication | NgapErrorIndication;
}>('errorIndicated');

/**
 * Tells the host of an error, and sends the ERROR INDICATION if that is where it is reported.
 * Beyond the TNL association's allowance it does neither, and gives false.
 */
export function report(
  step: Step,
  link: TnlAssociationId,
  protocol: ProtocolName,
  error: Omit<DetectedError, 'neighbour'>,
  identifiers: Pick<ErrorIndication, 'interfaceInstanceIndication'> = {},
  streamKey?: number,
): boolean {
  if (!mayReport(step, link)) return false;
  const { cause, criticalityDiagnostics, reportedIn } = error;
  const operational = step.get(operationalLinks, link);
  // 8.4.5.2: on a shared TNL association the instance is named, even if the faulty message could not name it.
  const interfaceInstanceIndication = identifiers.interfaceInstanceIndication ?? operational?.instance;
  const instance = interfaceInstanceIndication !== undefined && { interfaceInstanceIndication };
  if (reportedIn === 'error-indication')
    step.sendOn(
      link,
      qualified(protocol, 'ErrorIndication'),
      { ...identifiers, ...instance, cause, criticalityDiagnostics } as ErrorIndication,
      streamKey,
    );
  step.tell(errorDetected, { neighbour: operational?.neighbour, ...(protocol === 'ngap' && { protocol }), ...error });
  return true;
}
