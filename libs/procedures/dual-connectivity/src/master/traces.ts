/** The traces that a new secondary node gets (8.3.1.2). */

import type { Self } from '@xnplane/engine';
import { type NodeName, type UeId, ues } from '@xnplane/ran';
import type { TraceActivation } from '@xnplane/xnap';
import { idsAtMaster } from '../association/leg.ts';
import { mdtPartFor, refersTo, withTrace } from '../transfers/trace.ts';

/** The trace without an MDT configuration that is for the master alone, or that has no part for the secondary's RAT. */
export function traceFor(secondary: NodeName, trace: TraceActivation): TraceActivation {
  const { mdtConfiguration: mdt, ieLayout, ...rest } = trace;
  if (mdt === undefined || (mdt[mdtPartFor(secondary)] && !mdt.mnOnlyMDTCollection)) return trace;
  // Beside "MDT only" the interfaces are ignored. Without the configuration they would start a trace.
  const traced = [mdt.mdtConfigurationNR, mdt.mdtConfigurationEUTRA].every(
    (part) => !part?.mdtActivation.endsWith('-only'),
  );
  return traced ? rest : { ...rest, interfacesToTrace: 0 };
}

/** S-NODE ADDITION REQUEST holds one trace, so those that were started at an earlier secondary follow in TRACE START. */
export function startTraces(ue: UeId, requested: TraceActivation | undefined, self: Self): readonly TraceActivation[] {
  const others = (self.get(ues, ue)?.secondaryTraces ?? [])
    .filter(({ ngRanTraceID }) => !refersTo(ngRanTraceID, requested))
    .map((trace) => traceFor(self.neighbour, trace));
  for (const traceActivation of others) self.send('TraceStart', { ...idsAtMaster(self), traceActivation });
  return others.reduce(withTrace, withTrace([], requested));
}
