/** What a secondary node asks and tells its host, and what the host can ask of it. */

import { indication, question } from '@xnplane/engine';
import {
  type Algorithms,
  type CellName,
  causeSchema,
  cellNameSchema,
  drbIdSchema,
  flowIdSchema,
  type NodeName,
  nodeNameSchema,
  sessionIdSchema,
} from '@xnplane/ran';
import { octets, xnapIes, xnapValue } from '@xnplane/signalling';
import type {
  Cause,
  DRBListWithCause,
  PDUSessionResourcesNotAdmittedItem,
  QoSFlowwithCauseItem,
  SecurityResult,
  SNodeAdditionRequest,
  SNodeModificationRequest,
  SNodeReconfigurationComplete,
  SNodeReleaseRequest,
} from '@xnplane/xnap';
import { z } from 'zod';
import {
  addressShape,
  admit,
  candidateCells,
  causeOr,
  distinct,
  drbIds,
  drbRequests,
  flowIds,
  givenTunnels,
  itemIes,
  refusal,
  type Subject,
  scgState,
  srbs,
} from '../association/host-contract.ts';
import { isNodeName } from '../association/node-ids.ts';
import type { DrbLayout, OpenConfiguration, Role } from '../state/configuration.ts';

/** Whether `rrcConfig` is a full configuration, or a delta to the one that the UE has. */
const rrcConfigKind = z.enum(['full', 'delta']).optional();

const admissionShape = {
  admit,
  /** Whole sessions, flows, or MN-terminated DRBs. */
  refusals: z
    .array(
      z.strictObject({
        session: sessionIdSchema,
        flow: flowIdSchema.optional(),
        drb: drbIdSchema.optional(),
        cause: causeSchema,
      }),
    )
    .optional(),
  /** The DRBs of SN-terminated sessions, in place of those proposed. */
  sessions: z.array(z.strictObject({ session: sessionIdSchema, drbs: drbRequests })).optional(),
  psCell: cellNameSchema.optional(),
  /** For a conditional request, in place of those proposed. */
  candidates: candidateCells.optional(),
  /** Those of the requested that it admits. Without it, all. */
  splitSrbs: srbs.optional(),
  scg: scgState.optional(),
  fastMcgRecovery: z.boolean().default(true),
  tunnels: givenTunnels.optional(),
  rrcConfigKind,
  itemIes: itemIes.optional(),
};

/** What the protocol's own rules admit, and how the node would set it up. */
export interface Proposal {
  readonly algorithms: Algorithms;
  readonly psCell: CellName;
  readonly candidates: readonly CellName[];
  readonly sessions: readonly {
    readonly session: number;
    readonly terminated: Role;
    readonly drbs: readonly DrbLayout[];
    /** SN-terminated: the protection that the node will report, and the flows that it refuses. */
    readonly securityResult?: SecurityResult | undefined;
    readonly refusedFlows?: readonly QoSFlowwithCauseItem[] | undefined;
    /** MN-terminated: the DRBs that it refuses. */
    readonly refusedDrbs?: DRBListWithCause | undefined;
  }[];
  readonly refused: readonly PDUSessionResourcesNotAdmittedItem[];
}

/** At the secondary. `kept` says that it serves the UE already, under another master. */
export const admitAddition = question<
  Subject & { readonly request: SNodeAdditionRequest; readonly proposal: Proposal; readonly kept: boolean }
>()(
  'admitAddition',
  z.discriminatedUnion('admit', [
    refusal,
    z.strictObject({
      ...admissionShape,
      /** The RRC CG-Config, or CG-CandidateList. */
      rrcConfig: octets,
      ies: xnapIes('SNodeAdditionRequestAcknowledge').optional(),
    }),
  ]),
);

/** At the secondary. With an `rrcConfig` the master reconfigures the UE, and reports how that went. */
export const admitModification = question<
  Subject & {
    readonly request: SNodeModificationRequest;
    readonly proposal: Proposal;
    readonly configuration: OpenConfiguration;
  }
>()(
  'admitModification',
  z.discriminatedUnion('admit', [
    refusal,
    z.strictObject({
      ...admissionShape,
      rrcConfig: octets.optional(),
      ies: xnapIes('SNodeModificationRequestAcknowledge').optional(),
    }),
  ]),
);

export type Admission = z.output<z.ZodObject<typeof admissionShape>>;

/** At a secondary that serves the UE and has nothing of the master's under way. Any other is released unasked. */
export const admitRelease = question<
  Subject & {
    readonly request: SNodeReleaseRequest;
    /** Whether its last report on the whole UE was of inactivity. */
    readonly inactive: boolean;
  }
>()(
  'admitRelease',
  z.discriminatedUnion('admit', [
    refusal,
    z.strictObject({ admit, ies: xnapIes('SNodeReleaseRequestAcknowledge').optional() }),
  ]),
);

/** At the secondary: S-NODE RECONFIGURATION COMPLETE. */
export const reconfigurationCompleted = indication<
  Subject & { readonly applied: boolean; readonly complete: SNodeReconfigurationComplete }
>('reconfigurationCompleted');

/** At the secondary: a candidate that it asked for is no longer prepared (8.3.19). */
export const conditionalChangeCancelled = indication<
  Subject & { readonly target: NodeName; readonly cause?: Cause | undefined }
>('conditionalChangeCancelled');

export const requiredModificationInput = z.strictObject({
  ...addressShape,
  sessions: z
    .array(
      z.strictObject({
        session: sessionIdSchema,
        /** SN-terminated: the flows to give up, and the DRBs that the session is to have. */
        releaseFlows: flowIds.optional(),
        drbs: drbRequests.optional(),
        /** MN-terminated DRBs that lose their SCG resources. */
        releaseDrbs: drbIds.optional(),
      }),
    )
    .max(256)
    .optional(),
  release: distinct(sessionIdSchema, 256).optional(),
  moreDrbIds: z.int().min(1).max(32).optional(),
  spareDrbIds: drbIds.optional(),
  refreshKey: z.boolean().optional(),
  psCell: cellNameSchema.optional(),
  scg: z.enum([...scgState.options, 'released']).optional(),
  /** The cells that stay prepared, for CPAC or LTM. */
  candidates: distinct(candidateCells.element, 8, 0).optional(),
  /** The RRC CG-Config. */
  rrcConfig: octets.optional(),
  rrcConfigKind,
  tunnels: givenTunnels.optional(),
  itemIes: itemIes.optional(),
  cause: causeOr('action-desirable-for-radio-reasons'),
  ies: xnapIes('SNodeModificationRequired').optional(),
});
export type RequiredModification = z.output<typeof requiredModificationInput>;

const target = z.strictObject({
  node: nodeNameSchema.refine(isNodeName, 'must have an id that fits its length'),
  maxCells: z.int().min(1).max(8).default(8),
  arrivalProbability: xnapValue('CHOProbability').optional(),
  /** For LTM: the cells to suggest. */
  cells: candidateCells.optional(),
  /** Cancels a candidate that an earlier command had prepared. */
  cancel: z.boolean().optional(),
});

export const requiredChangeInput = z
  .strictObject({
    ...addressShape,
    targets: z.array(target).min(1).max(8),
    conditional: z.enum(['cpac', 'subsequent-cpac', 'ltm']).optional(),
    /** The RRC CG-Config. */
    rrcConfig: octets,
    cause: causeOr('sN-Mobility'),
    ies: xnapIes('SNodeChangeRequired').optional(),
  })
  .refine(
    ({ conditional, targets }) => conditional || (targets.length === 1 && !targets[0]?.cancel),
    'an unconditional change has one target',
  )
  .refine(
    ({ conditional, targets }) => conditional !== 'ltm' || targets.every(({ cells, cancel }) => cells || cancel),
    'an LTM target needs cells',
  );
export type RequiredChange = z.output<typeof requiredChangeInput>;

export const requiredReleaseInput = z.strictObject({
  ...addressShape,
  /** The RRC CG-Config. */
  rrcConfig: octets.optional(),
  cause: causeOr('normal-release'),
  ies: xnapIes('SNodeReleaseRequired').optional(),
});
export type RequiredRelease = Omit<z.output<typeof requiredReleaseInput>, 'ue' | 'neighbour'>;
