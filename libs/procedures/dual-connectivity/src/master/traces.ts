/** The traces that a new secondary node gets (8.3.1.2). */

import type { Self } from '@xnplane/engine';
import { type NodeName, type UeId, ues } from '@xnplane/ran';
import type { TraceActivation } from '@xnplane/xnap';
import { idsAtMaster, withLeg } from '../association/leg.ts';
import { listedTraces } from '../proposals/enhanced-trace-activation.ts';
import { mdtPartFor, recordTrace, refersTo, type TraceEvents, withTrace } from '../transfers/trace.ts';
import type { Master } from './state.ts';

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

/** S-NODE ADDITION REQUEST holds one trace, so the UE's others, and those started at an earlier secondary, follow in TRACE START. */
export function startTraces(ue: UeId, requested: TraceActivation | undefined, self: Self): readonly TraceActivation[] {
  const context = self.get(ues, ue);
  const known = [
    context?.stored.traceActivation,
    ...listedTraces(self.config, context),
    ...(context?.secondaryTraces ?? []),
  ].reduce(withTrace, []);
  // A trace that the host has put into the request is one that it has started at this secondary.
  if (requested && !known.some((trace) => refersTo(requested.ngRanTraceID, trace))) recordTrace(ue, requested, self);
  const others = known
    .filter(({ ngRanTraceID }) => !refersTo(ngRanTraceID, requested))
    .map((trace) => traceFor(self.neighbour, trace));
  for (const traceActivation of others) self.send('TraceStart', { ...idsAtMaster(self), traceActivation });
  return others.reduce(withTrace, withTrace([], requested));
}

/** 8.3.14, 8.3.15: a trace has been started or stopped at the serving secondary. */
export function followTrace(state: Master, { started, stopped }: TraceEvents['followTrace'], self: Self): Master {
  const { traces } = state.leg;
  if (self.peerIds.length === 0) return state;
  if (started) {
    const traceActivation = traceFor(self.neighbour, started);
    self.send('TraceStart', { ...idsAtMaster(self), traceActivation });
    return withLeg(state, { traces: withTrace(traces, traceActivation) });
  }
  const running = traces.find((trace) => stopped && refersTo(stopped, trace));
  if (running) self.send('DeactivateTrace', { ...idsAtMaster(self), ngRANTraceID: running.ngRanTraceID });
  return withLeg(state, { traces: traces.filter((trace) => trace !== running) });
}
