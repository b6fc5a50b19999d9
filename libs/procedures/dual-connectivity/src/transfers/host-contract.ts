/** What the procedures of one message take from the host that sends, and tell the host that receives. */

import { indication } from '@xnplane/engine';
import {
  type CellName,
  cellNameSchema,
  drbIdSchema,
  flowIdSchema,
  type NodeName,
  nrCellSchema,
  sessionIdSchema,
  ueIdSchema,
} from '@xnplane/ran';
import { octets, xnapValue } from '@xnplane/signalling';
import type {
  CellSwitchNotification,
  CellTrafficTrace,
  EarlyStatusTransfer,
  PDUSessionResourceSecondaryRATUsageList,
  RRCTransfer,
  ScgFailureInformationReport,
  SNStatusTransfer,
  TraceActivation,
  UserPlaneTrafficActivityReport,
  XnUAddressIndication,
} from '@xnplane/xnap';
import { z } from 'zod';
import { distinct, type Subject } from '../association/host-contract.ts';

export interface RrcContent {
  readonly splitSrb?: RRCTransfer['splitSRBRRCTransfer'];
  readonly ueReport?: Uint8Array | undefined;
  readonly fastMcgRecovery?: Uint8Array | undefined;
  readonly qoe?: RRCTransfer['qoEMeasurementResults'];
}

export const dcRrcTransferred = indication<Subject & RrcContent>('dcRrcTransferred');

const count = z
  .int()
  .min(0)
  .max(2 ** 32 - 1);
const counts = z
  .array(z.strictObject({ drb: drbIdSchema, ulCount: count, dlCount: count }))
  .min(1)
  .max(32);

export const counterCheckRequested = indication<Subject & { readonly drbs: z.output<typeof counts> }>(
  'counterCheckRequested',
);

export const f1cTransferred = indication<Subject & { readonly traffic: Uint8Array }>('f1cTransferred');

const qosNotice = z.strictObject({
  session: sessionIdSchema,
  flow: flowIdSchema,
  state: z.enum(['fulfilled', 'not-fulfilled', 'not-fulfilled-dl', 'not-fulfilled-ul']),
  /** The alternative QoS parameter set that can be fulfilled. */
  alternative: xnapValue('QoSParaSetNotifyIndex').optional(),
});
export type QosNotice = Omit<z.output<typeof qosNotice>, 'state'> & { readonly state: string };

export const qosNotified = indication<Subject & { readonly flows: readonly QosNotice[] }>('qosNotified');

/** Of the UE, of a session, or of a flow. */
export interface ActivityReport {
  readonly session?: number | undefined;
  readonly flow?: number | undefined;
  readonly state: UserPlaneTrafficActivityReport;
}

export const activityNotified = indication<
  Subject & { readonly reports: readonly ActivityReport[]; readonly pagingFailed: boolean }
>('activityNotified');

const activityReport = z
  .strictObject({
    session: sessionIdSchema.optional(),
    flow: flowIdSchema.optional(),
    state: z.enum(['inactive', 're-activated']),
  })
  .refine(({ session, flow }) => flow === undefined || session !== undefined, 'a flow needs its session');

/** The counts are bigints, or decimal strings in JSON. */
export const dataUsageReported = indication<Subject & { readonly usage: PDUSessionResourceSecondaryRATUsageList }>(
  'dataUsageReported',
);

/** With `mdtOnly`, Interfaces To Trace and Trace Depth are to be ignored (8.3.14.2). */
export const secondaryTraceStarted = indication<
  Subject & { readonly trace: TraceActivation; readonly mdtOnly: boolean }
>('secondaryTraceStarted');
export const secondaryTraceStopped = indication<Subject & { readonly traceId: Uint8Array }>('secondaryTraceStopped');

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

const traceIdSchema = octets.refine((id) => id.length === 8, 'must be 8 octets');

export const scgFailureReported = indication<Subject & { readonly report: ScgFailureInformationReport }>(
  'scgFailureReported',
);

/** `report` is the one that the secondary answers, if the master sent any. */
export const scgFailureTransferred = indication<
  Subject & { readonly report?: Partial<ScgFailureInformationReport> | undefined }
>('scgFailureTransferred');

export const drbStatusTransferred = indication<Subject & { readonly status: SNStatusTransfer }>('drbStatusTransferred');

export const earlyDrbStatusTransferred = indication<Subject & { readonly status: EarlyStatusTransfer }>(
  'earlyDrbStatusTransferred',
);

/** At the master, `target` is the candidate that it has passed the notification to. */
export const psCellSwitchNotified = indication<
  Subject & {
    readonly cell: CellName;
    readonly target?: NodeName | undefined;
    readonly notification: CellSwitchNotification;
  }
>('psCellSwitchNotified');

/** At the secondary: where to send data. The forwarding tunnels of S-NODE RELEASE CONFIRM come this way too. */
export const secondaryAddressesIndicated = indication<Subject & { readonly addresses: XnUAddressIndication }>(
  'secondaryAddressesIndicated',
);

/** At the master: the UE has an RA report to fetch. */
export const raReportAvailable = indication<Subject>('raReportAvailable');

export const transferDcRrcShape = {
  splitSrb: z
    .strictObject({
      srbType: z.enum(['srb1', 'srb2']),
      rrcContainer: octets.optional(),
      deliveryStatus: xnapValue('DeliveryStatus').optional(),
    })
    .optional(),
  ueReport: octets.optional(),
  fastMcgRecovery: octets.optional(),
  qoe: xnapValue('QoEMeasurementResults').optional(),
};

export const requestCounterCheckShape = { drbs: counts };

export const transferF1cShape = { traffic: octets };

export const notifyQosShape = { flows: z.array(qosNotice).min(1) };

export const notifyActivityShape = {
  reports: z.array(activityReport).default([]),
  pagingFailed: z.boolean().optional(),
};

export const reportDataUsageShape = { usage: xnapValue('PDUSessionResourceSecondaryRATUsageList') };

export const startSecondaryTraceShape = { trace: xnapValue('TraceActivation') };

export const deactivateSecondaryTraceShape = { traceId: traceIdSchema };

export const reportCellTrafficTraceShape = {
  traceId: traceIdSchema,
  collectorAddress: z.union([z.ipv4(), z.ipv6()]),
  collectorUri: xnapValue('URIaddress').optional(),
  anonymise: z.boolean().optional(),
};

export const reportScgFailureShape = {
  rrcReport: octets,
  sourcePsCell: cellNameSchema.optional(),
  failedPsCell: cellNameSchema.optional(),
};

export const transferDrbStatusShape = { drbs: xnapValue('DRBsSubjectToStatusTransferList') };

export const transferEarlyDrbStatusShape = { stage: xnapValue('ProcedureStageChoice') };

export const notifyPsCellSwitchShape = { cell: nrCellSchema };

export const indicateSecondaryAddressesShape = { sessions: xnapValue('XnUAddressInfoperPDUSessionList') };

export const indicateRachInput = z.strictObject({ ues: distinct(ueIdSchema, 64) });
