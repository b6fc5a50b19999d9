/**
 * Trace Start, Deactivate Trace and Cell Traffic Trace (TS 38.423 8.3.14, 8.3.15, 8.3.16).
 *
 *   TRACE START ──▶
 *   DEACTIVATE TRACE ──▶
 *   ◀── CELL TRAFFIC TRACE
 */
import { indication } from '@xnplane/engine';
import { transportAddress, updateUe } from '@xnplane/ran';
import { octets, xnapValue } from '@xnplane/signalling';
import type { CellTrafficTrace, TraceActivation } from '@xnplane/xnap';
import { z } from 'zod';
import { demand } from '../association/causes.ts';
import { about } from '../association/leg.ts';
import type { Subject } from '../host-contract.ts';
import { same } from '../state/lists.ts';
import { transfer, transferCommand } from './transfer.ts';

/** A neighbour cannot make us keep more. The oldest gives way. */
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

/** With `mdtOnly`, Interfaces To Trace and Trace Depth are to be ignored (8.3.14.2). */
export const secondaryTraceStarted = indication<
  Subject & { readonly trace: TraceActivation; readonly mdtOnly: boolean }
>('secondaryTraceStarted');
export const secondaryTraceStopped = indication<Subject & { readonly traceId: Uint8Array }>('secondaryTraceStopped');

export const traceStart = transfer({
  message: 'TraceStart',
  sender: 'master',
  sending({ leg }, { traceActivation }, self) {
    const mdt = traceActivation?.mdtConfiguration;
    const rat = self.neighbour.startsWith('gnb') ? 'mdtConfigurationNR' : 'mdtConfigurationEUTRA';
    demand(!mdt || mdt[rat], `an MDT configuration for ${self.neighbour} needs ${rat}`);
    // 8.3.1.2: a later secondary gets it with its addition.
    updateUe(self, leg.ue, ({ stored }) => ({ stored: { ...stored, traceActivation } }));
    return { traces: withTrace(leg.traces, traceActivation) };
  },
  received(leg, { traceActivation }, self) {
    // 8.3.14.3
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
    demand(id && leg.traces.some((trace) => refersTo(id, trace)), 'the secondary has no such trace', 'not-found');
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

export const cellTrafficTraced = indication<
  Subject & {
    readonly traceId: Uint8Array;
    /** The collection entity: by URI for streaming, or else by address. */
    readonly collectorUri?: string | undefined;
    readonly collectorAddress?: CellTrafficTrace['traceCollectionEntityIPAddress'];
    /** Whether the MDT data is to be made anonymous (8.3.16.2). */
    readonly anonymise: boolean;
  }
>('cellTrafficTraced');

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

const traceId = octets.refine((id) => id.length === 8, 'must be 8 octets');

export const startSecondaryTrace = transferCommand(
  'startSecondaryTrace',
  traceStart,
  { trace: xnapValue('TraceActivation') },
  ({ trace }) => ({ traceActivation: trace }),
);

export const deactivateSecondaryTrace = transferCommand(
  'deactivateSecondaryTrace',
  traceDeactivation,
  { traceId },
  (input) => ({ ngRANTraceID: input.traceId }),
);

export const reportCellTrafficTrace = transferCommand(
  'reportCellTrafficTrace',
  cellTrafficTrace,
  {
    traceId,
    collectorAddress: z.union([z.ipv4(), z.ipv6()]),
    collectorUri: xnapValue('URIaddress').optional(),
    anonymise: z.boolean().optional(),
  },
  (input) => ({
    ngRANTraceID: input.traceId,
    traceCollectionEntityIPAddress: transportAddress(input.collectorAddress),
    traceCollectionEntityURI: input.collectorUri,
    privacyIndicator: input.anonymise ? ('immediate-MDT' as const) : undefined,
  }),
);
