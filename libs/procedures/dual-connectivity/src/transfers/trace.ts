/**
 * Trace Start, Deactivate Trace and Cell Traffic Trace (TS 38.423 8.3.14, 8.3.15, 8.3.16).
 *
 *   TRACE START ──▶
 *   DEACTIVATE TRACE ──▶
 *   ◀── CELL TRAFFIC TRACE
 */

import { type Ref, Rejection, type Self } from '@xnplane/engine';
import { type NodeName, same, type UeContext, type UeId, ues, updateUe } from '@xnplane/ran';
import type { TraceActivation } from '@xnplane/xnap';
import { about, type Leg } from '../association/leg.ts';
import { cellTrafficTraced, secondaryTraceStarted, secondaryTraceStopped } from './host-contract.ts';
import { transfer } from './transfer.ts';

/** Bounds the traces that a neighbour can make us keep for one UE. The oldest gives way. */
const MAX_TRACES = 16;

/** 9.2.3.97: the Trace Reference is the first six octets. The rest numbers the recording session. */
export const refersTo = (id: Uint8Array, trace: TraceActivation | undefined): boolean =>
  same(id.subarray(0, 6), trace?.ngRanTraceID.subarray(0, 6));

/** Without the area scopes that 8.3.14.3 says to ignore. */
function heeded(trace: TraceActivation): TraceActivation {
  const nr = trace.mdtConfiguration?.mdtConfigurationNR;
  if (nr === undefined) return trace;
  const { pniNPNAreaScopeofMDT, networkSliceAreaScopeofMDT, ieLayout, ...rest } = nr;
  const mdtConfigurationNR = {
    ...rest,
    ...(pniNPNAreaScopeofMDT && nr.areaScopeOfMDTNR && !nr.areaScopeOfMDTNR.pniNPNBasedMDT && { pniNPNAreaScopeofMDT }),
    ...(networkSliceAreaScopeofMDT && nr.mdtActivation !== 'logged-MDT-only' && { networkSliceAreaScopeofMDT }),
  };
  return { ...trace, mdtConfiguration: { ...trace.mdtConfiguration, mdtConfigurationNR } };
}

export function withTrace(
  traces: readonly TraceActivation[],
  trace: TraceActivation | undefined,
): readonly TraceActivation[] {
  return trace
    ? [...traces.filter((other) => !refersTo(trace.ngRanTraceID, other)), heeded(trace)].slice(-MAX_TRACES)
    : traces;
}

/** 8.3.1.2, 8.3.14.2: the part that an MDT configuration must have to go to this node. */
export function mdtPartFor(secondary: NodeName): 'mdtConfigurationNR' | 'mdtConfigurationEUTRA' {
  return secondary.startsWith('gnb') ? 'mdtConfigurationNR' : 'mdtConfigurationEUTRA';
}

export function requireMdtPart(secondary: NodeName, trace: TraceActivation | undefined): void {
  const part = mdtPartFor(secondary);
  if (trace?.mdtConfiguration && !trace.mdtConfiguration[part])
    throw new Rejection('invalid', `an MDT configuration for ${secondary} needs ${part}`);
}

/** The UE's own Trace Activation is left alone. Where it has none, the latest trace of its secondary stands in. */
function withSecondaryTraces(
  { stored, secondaryTraces = [] }: UeContext,
  traces: readonly TraceActivation[],
): Partial<UeContext> {
  const { traceActivation, ...others } = stored;
  const isOwn = traceActivation && !same(traceActivation, secondaryTraces.at(-1));
  const latest = traces.at(-1);
  if (isOwn) return { secondaryTraces: traces.filter((trace) => !same(trace, heeded(traceActivation))) };
  return { secondaryTraces: traces, stored: latest ? { ...others, traceActivation: latest } : others };
}

/** Keeps a trace that the host has started at a secondary for the UE's later secondaries. */
export function recordTrace(id: UeId, trace: TraceActivation | undefined, self: Self): void {
  updateUe(self, id, (ue) => withSecondaryTraces(ue, withTrace(ue.secondaryTraces ?? [], trace)));
}

export interface TraceEvents {
  /** At the master, from the serving leg to the others. */
  followTrace: { readonly started?: TraceActivation | undefined; readonly stopped?: Uint8Array | undefined };
}

/** A candidate got the traces of the time when it was prepared. It must have the present ones when the UE comes. */
function tellCandidates({ ue, configuration }: Leg, change: TraceEvents['followTrace'], self: Self): void {
  if (!configuration.serving) return;
  for (const { ref, standing } of self.get(ues, ue)?.secondaries ?? [])
    if (standing === 'candidate' || standing === 'preparing')
      self.signal(ref as Ref<TraceEvents>, 'followTrace', change);
}

export const traceStart = transfer({
  message: 'TraceStart',
  sender: 'master',
  sending({ leg }, { traceActivation }, self) {
    requireMdtPart(self.neighbour, traceActivation);
    recordTrace(leg.ue, traceActivation, self);
    tellCandidates(leg, { started: traceActivation }, self);
    return { traces: withTrace(leg.traces, traceActivation) };
  },
  received(leg, { traceActivation }, self) {
    // 8.3.14.3: without Trace Activation, the message is ignored.
    if (traceActivation === undefined) return undefined;
    const mdt =
      traceActivation.mdtConfiguration?.[
        self.config.node.type === 'gnb' ? 'mdtConfigurationNR' : 'mdtConfigurationEUTRA'
      ];
    const mdtOnly = mdt?.mdtActivation === 'immediate-MDT-only' || mdt?.mdtActivation === 'logged-MDT-only';
    self.tell(secondaryTraceStarted, { ...about(leg, self), trace: heeded(traceActivation), mdtOnly });
    return { traces: withTrace(leg.traces, traceActivation) };
  },
});

export const traceDeactivation = transfer({
  message: 'DeactivateTrace',
  sender: 'master',
  sending({ leg }, { ngRANTraceID: id }, self) {
    if (!id || !leg.traces.some((trace) => refersTo(id, trace)))
      throw new Rejection('not-found', 'the secondary has no such trace');
    updateUe(self, leg.ue, (ue) =>
      withSecondaryTraces(ue, ue.secondaryTraces?.filter((trace) => !refersTo(id, trace)) ?? []),
    );
    tellCandidates(leg, { stopped: id }, self);
    return { traces: leg.traces.filter((trace) => !refersTo(id, trace)) };
  },
  received(leg, { ngRANTraceID: id }, self) {
    const stopped = leg.traces.find((trace) => id && refersTo(id, trace));
    if (stopped) self.tell(secondaryTraceStopped, { ...about(leg, self), traceId: stopped.ngRanTraceID });
    return { traces: leg.traces.filter((trace) => trace !== stopped) };
  },
});

export const cellTrafficTrace = transfer({
  message: 'CellTrafficTrace',
  sender: 'secondary',
  received(leg, { ngRANTraceID: traceId, traceCollectionEntityURI: collectorUri, ...ies }, self) {
    // 9.1.2.28: the URI replaces the address.
    const collector =
      collectorUri === undefined ? { collectorAddress: ies.traceCollectionEntityIPAddress } : { collectorUri };
    if (traceId)
      self.tell(cellTrafficTraced, {
        ...about(leg, self),
        traceId,
        ...collector,
        anonymise: ies.privacyIndicator === 'immediate-MDT',
      });
    return undefined;
  },
});
