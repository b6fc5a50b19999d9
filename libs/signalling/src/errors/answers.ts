/** What clause 10 sends back, for any protocol that follows it. */
import type { Criticality, MessageKind, ProcedureSchema } from '@xnplane/aper';
import type { Fault } from './abstract-syntax.ts';
import type { Fields, Group } from './shapes.ts';

const TRIGGERING_MESSAGES = {
  initiatingMessage: 'initiating-message',
  successfulOutcome: 'successful-outcome',
  unsuccessfulOutcome: 'unsuccessful-outcome',
} as const;

/** Criticality Diagnostics, which XnAP and NGAP define alike. */
export interface Diagnostics {
  readonly procedureCode?: number;
  readonly triggeringMessage?: (typeof TRIGGERING_MESSAGES)[MessageKind];
  readonly procedureCriticality?: Criticality;
  readonly iesCriticalityDiagnostics?: readonly Fault[];
}

/** In a procedure's own answer the diagnostics list the IEs only. */
export function diagnosticsOfIes(faults: readonly Fault[]): Diagnostics | undefined {
  return faults.length > 0 ? { iesCriticalityDiagnostics: faults } : undefined;
}

/** In an ERROR INDICATION they name the procedure too. */
export function diagnosticsOfProcedure(
  { code, criticality }: Pick<ProcedureSchema, 'code' | 'criticality'>,
  kind: MessageKind,
  faults: readonly Fault[] = [],
): Diagnostics {
  return {
    procedureCode: code,
    triggeringMessage: TRIGGERING_MESSAGES[kind],
    procedureCriticality: criticality,
    ...diagnosticsOfIes(faults),
  };
}

/** A message from those of `values` that it has an IE for. It is absent if a mandatory IE has no value (10.3.4.2). */
export function fillMessage(message: Group, values: Fields): Fields | undefined {
  const filled: Record<string, unknown> = {};
  for (const { key, optional } of message.parts) {
    if (values[key] !== undefined) filled[key] = values[key];
    else if (!optional) return undefined;
  }
  return filled;
}
