import { indication } from '@xnplane/engine';
import {
  causeSchema,
  cellNameSchema,
  cRntiSchema,
  type NodeName,
  type RecentHandover,
  type UeId,
  ueIdSchema,
} from '@xnplane/ran';
import { octets, xnapIes, xnapValue } from '@xnplane/signalling';
import type {
  AccessAndMobilityIndication,
  CLIIndication,
  FailureIndication,
  HandoverReport,
  PrivateMessage,
  SCGFailureIndication,
} from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape, ssbIndexSchema } from '../interface/host-contract.ts';

/** A report, with the recent handovers that it may be about. */
export interface Matched {
  readonly neighbour: NodeName;
  /** The latest first. */
  readonly handovers: readonly RecentHandover[];
}

/** `ue` is the UE that has the reported C-RNTI in the failure cell, if this node still holds it. */
export const failureIndicated = indication<
  Matched & { readonly ue: UeId | undefined; readonly report: FailureIndication }
>('failureIndicated');
export const handoverReported = indication<Matched & { readonly report: HandoverReport }>('handoverReported');
export const accessAndMobilityIndicated = indication<Matched & { readonly report: AccessAndMobilityIndication }>(
  'accessAndMobilityIndicated',
);
export const scgFailureIndicated = indication<Matched & { readonly report: SCGFailureIndication }>(
  'scgFailureIndicated',
);
export const cliIndicated = indication<{ readonly neighbour: NodeName; readonly report: CLIIndication }>(
  'cliIndicated',
);
export const privateMessageReceived = indication<{
  readonly neighbour: NodeName;
  readonly ies: PrivateMessage['privateIEs'];
}>('privateMessageReceived');

const ueXnapId = xnapValue('NGRANnodeUEXnAPID');
const containers = z.array(octets).max(64).default([]);

/** An RLF-Report of TS 38.331, or of TS 36.331. */
const rlfReportSchema = z.union([z.strictObject({ nr: octets }), z.strictObject({ lte: octets })]);
export type RlfReport = z.output<typeof rlfReportSchema>;

const interferenceSchema = z.strictObject({
  cell: cellNameSchema,
  ssbIndex: ssbIndexSchema.optional(),
  csiRsResource: z.int().min(1).max(64).optional(),
  mitigate: z.boolean().optional(),
});

const privateIeSchema = z.strictObject({
  id: xnapValue('PrivateIEID'),
  criticality: xnapValue('Criticality').default('ignore'),
  value: octets,
});

export const indicateFailureSchema = z.strictObject({
  ...addressShape,
  /** What the UE said in its re-establishment request, in our `cell`. `pci` is that of the neighbour's cell. */
  reestablishment: z
    .strictObject({
      cell: cellNameSchema,
      pci: z.int().min(0).max(1007),
      cRnti: cRntiSchema,
      shortMacI: xnapValue('MACI'),
      cause: xnapValue('RRCConnReestabIndicator').optional(),
    })
    .optional(),
  rlfReport: rlfReportSchema.optional(),
  /** How the UE with the RLF Report came back. */
  after: z.enum(['reestablishment', 'setup']).default('reestablishment'),
});

export const reportHandoverSchema = z.strictObject({
  ...addressShape,
  type: xnapValue('HandoverReportType'),
  cause: causeSchema.default({ radioNetwork: 'handover-desirable-for-radio-reasons' }),
  sourceCell: cellNameSchema,
  targetCell: cellNameSchema,
  reestablishmentCell: cellNameSchema.optional(),
  targetCellInEutran: octets.optional(),
  /** A UE that came from the neighbour. What the neighbour said of its handover goes back to it. */
  ue: ueIdSchema.optional(),
  rlfReport: rlfReportSchema.optional(),
  ies: xnapIes('HandoverReport').optional(),
});

export const indicateAccessAndMobilitySchema = z.strictObject({
  ...addressShape,
  raReports: containers,
  successfulHandoverReports: containers,
  successfulPsCellChangeReports: containers,
  /** `sourceId` is the UE XnAP ID that the source of the failed handover allocated. */
  dlLbtFailures: z
    .array(z.strictObject({ sourceId: ueXnapId, count: z.int().min(1).max(1000).optional() }))
    .max(64)
    .default([]),
  ies: xnapIes('AccessAndMobilityIndication').optional(),
});

export const indicateScgFailureSchema = z.strictObject({
  ...addressShape,
  /** The UE XnAP ID in the candidate target's acknowledge. */
  targetId: ueXnapId,
  /** The SCGFailureInformation of TS 38.331. */
  report: octets,
  type: xnapValue('FailureType').optional(),
});

export const indicateCliSchema = z.strictObject({
  ...addressShape,
  cells: z.array(interferenceSchema).max(16384).default([]),
  needsSrsResources: z.boolean().optional(),
});

export const sendPrivateMessageSchema = z.strictObject({
  ...addressShape,
  ies: z.array(privateIeSchema).min(1).max(65535),
});
