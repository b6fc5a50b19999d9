/**
 * Trace Start, Deactivate Trace and Cell Traffic Trace (TS 38.423 8.3.14, 8.3.15, 8.3.16).
 *
 *   TRACE START ──▶
 *   DEACTIVATE TRACE ──▶
 *   ◀── CELL TRAFFIC TRACE
 */

import { Rejection } from '@xnplane/engine';
import { updateUe } from '@xnplane/ran';
import type { TraceActivation } from '@xnplane/xnap';
import { about } from '../association/leg.ts';
import { same } from '../state/lists.ts';
import { cellTrafficTraced, secondaryTraceStarted, secondaryTraceStopped } from './host-contract.ts';
import { transfer } from './transfer.ts';

/** Bounds the traces that a neighbour can make us keep for one UE. The oldest gives way. */
const MAX_TRACES = 16;

/** 9.2.3.97: the Trace Reference is the first six octets. The rest numbers the recording session. */
const refersTo = (id: Uint8Array, trace: TraceActivation | undefined): boolean =>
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

export const traceStart = transfer({
  message: 'TraceStart',
  sender: 'master',
  sending({ leg }, { traceActivation }, self) {
    const mdt = traceActivation?.mdtConfiguration;
    const rat = self.neighbour.startsWith('gnb') ? 'mdtConfigurationNR' : 'mdtConfigurationEUTRA';
    if (mdt && !mdt[rat]) throw new Rejection('invalid', `an MDT configuration for ${self.neighbour} needs ${rat}`);
    // 8.3.1.2: a later secondary gets the trace with its addition.
    updateUe(self, leg.ue, ({ stored }) => ({ stored: { ...stored, traceActivation } }));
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
    updateUe(self, leg.ue, ({ stored: { traceActivation, ...stored } }) =>
      refersTo(id, traceActivation) ? { stored } : {},
    );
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
