/** What a host sees of an association at either node, and the fields that the commands and answers of this family share. */

import { indication, type Outcome } from '@xnplane/engine';
import {
  causeSchema,
  drbIdSchema,
  flowIdSchema,
  type LegStatus,
  type NodeName,
  nodeNameSchema,
  nrCellSchema,
  sessionIdSchema,
  type UeId,
  ueIdSchema,
} from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type {
  Cause,
  CauseRadioNetworkLayer,
  SCGUEHistoryInformation,
  ScgFailureInformationReport,
  SNodeAdditionRequestAcknowledge,
  SNodeModificationRequestAcknowledge,
  SNodeReleaseConfirm,
  SNodeReleaseRequest,
  SNodeReleaseRequired,
  TraceActivation,
  UEAggregateMaximumBitRate,
} from '@xnplane/xnap';
import { z } from 'zod';
import type { Configuration, OpenConfiguration, Role } from '../state/configuration.ts';
import { itemIeValues } from './item-types.ts';

export function distinct<Item extends z.ZodType>(item: Item, max: number, min = 1): z.ZodArray<Item> {
  return z
    .array(item)
    .min(min)
    .max(max)
    .refine((list) => new Set(list).size === list.length, 'must not repeat an item');
}

export const flowIds = distinct(flowIdSchema, 64);
export const drbIds = distinct(drbIdSchema, 32);
export const srbs = distinct(z.enum(['srb1', 'srb2']), 2, 0);
export const scgState = z.enum(['activated', 'deactivated']);
export const candidateCells = distinct(nrCellSchema, 8);

/** `neighbour` picks among several associations of one UE. Without it, the serving one is meant. */
export const addressShape = { ue: ueIdSchema, neighbour: nodeNameSchema.optional() };

export function causeOr(radioNetwork: CauseRadioNetworkLayer): z.ZodDefault<z.ZodType<Cause, Cause>> {
  return causeSchema.default({ radioNetwork });
}

export const drbRequests = z
  .array(
    z.strictObject({
      /** Without it, the node picks a free id. */
      drb: drbIdSchema.optional(),
      flows: flowIds,
      bearer: z.enum(['mcg', 'scg', 'split']),
      rlcMode: xnapValue('RLCMode').default('rlc-am'),
    }),
  )
  .min(1)
  .max(32);
export type DrbRequest = z.output<typeof drbRequests>[number];

/** The host's own GTP-U endpoints. The node allocates any that it needs and does not find here. */
export const givenTunnels = z.array(
  z.strictObject({
    session: sessionIdSchema,
    /** Absent for a tunnel of the whole session. */
    drb: drbIdSchema.optional(),
    use: z.enum(['bearer', 'redundant', 'dl-forwarding', 'ul-forwarding']).default('bearer'),
    tunnel: xnapValue('UPTransportLayerInformation'),
  }),
);
export type GivenTunnel = z.output<typeof givenTunnels>[number];

/** IEs for one session of a message, or for one DRB or flow of it. */
export const itemIes = z.array(
  z.strictObject({
    session: sessionIdSchema,
    drb: drbIdSchema.optional(),
    flow: flowIdSchema.optional(),
    ies: itemIeValues,
  }),
);
export type ItemIes = z.output<typeof itemIes>[number];

export const sessionRequests = z
  .array(
    z
      .strictObject({
        session: sessionIdSchema,
        /** Where its PDCP is to be. */
        terminated: z.enum(['master', 'secondary']).default('secondary'),
        /** All of the session's, unless `drbs` names them. */
        flows: flowIds.optional(),
        ambr: xnapValue('PDUSessionAggregateMaximumBitRate').optional(),
        /** MN-terminated only. Without it, the flows share one split bearer. */
        drbs: drbRequests.optional(),
        /** SN-terminated only: whether the secondary may use the master's radio. */
        offerMcg: z.boolean().optional(),
        /** SN-terminated only: an offer to forward data, of every flow or as given. */
        forwarding: z.union([z.literal(true), xnapValue('DataforwardingandOffloadingInfofromSource')]).optional(),
      })
      .refine(
        (request) => request.terminated === 'master' || !request.drbs,
        'the secondary chooses the DRBs that it terminates',
      )
      .refine(
        (request) => request.terminated === 'secondary' || !(request.offerMcg || request.forwarding),
        'offerMcg and forwarding are for SN-terminated sessions',
      )
      .refine(
        (request) => !request.drbs?.some(({ bearer }) => bearer === 'mcg'),
        'an MN-terminated MCG bearer does not concern the secondary',
      )
      .refine(
        ({ forwarding }) => forwarding === true || !forwarding?.sourceDRBtoQoSFlowMapping?.some((drb) => !drb.rlcMode),
        'a DRB that is offloaded needs its rlcMode',
      ),
  )
  .max(256);
export type SessionRequest = z.output<typeof sessionRequests>[number];

export interface Address {
  readonly ue: UeId;
  readonly neighbour?: NodeName | undefined;
}

export interface Subject {
  readonly ue: UeId;
  /** This node's role. */
  readonly role: Role;
  readonly neighbour: NodeName;
}

export const refusal = z.strictObject({ admit: z.literal(false), cause: causeSchema });
export const admit = z.literal(true);

/** The node could not act on the host's answer, and has rejected the neighbour's request. */
export const admissionFailed = indication<Subject & { readonly reason: string }>('admissionFailed');

export type Acknowledge = SNodeAdditionRequestAcknowledge | SNodeModificationRequestAcknowledge;

/** At both nodes, whenever a configuration comes to hold. */
export const secondaryChanged = indication<
  Subject & {
    readonly configuration: OpenConfiguration;
    /** At the master: what the secondary has acknowledged, where `reconfigureUe` is not asked about it. */
    readonly acknowledges?: readonly Acknowledge[] | undefined;
  }
>('secondaryChanged');

/** At both nodes, when a release is agreed. The secondary stops sending, and gives the status of `statusDrbs`. */
export const secondaryStopping = indication<
  Subject & {
    readonly cause?: Cause | undefined;
    /** The secondary goes on serving the UE, under another master. */
    readonly kept: boolean;
    readonly statusDrbs: readonly number[];
    /** At the master, if the secondary asked for the release. */
    readonly required?: SNodeReleaseRequired | undefined;
    /** At the secondary: the master's request, or its confirm. */
    readonly request?: SNodeReleaseRequest | undefined;
    readonly confirm?: SNodeReleaseConfirm | undefined;
    /** At the secondary: the master's request came while a conditional change was triggered, which so counts as executed. */
    readonly changeExecuted?: boolean | undefined;
  }
>('secondaryStopping');

/** At both nodes, when an association ends. `contextKept` says that the secondary has another for the UE. */
export const secondaryEnded = indication<
  Subject & {
    readonly outcome: Outcome;
    readonly contextKept?: boolean | undefined;
    readonly scgHistory?: SCGUEHistoryInformation | undefined;
  }
>('secondaryEnded');

/** What an association has recorded beside its configuration. */
export interface Records {
  readonly traces: readonly TraceActivation[];
  /** What was last reported inactive: `ue`, a session as `1`, or a flow as `1/5`. */
  readonly inactive: readonly string[];
  /** The candidates that the master has prepared at the secondary's request. */
  readonly changeTargets: readonly NodeName[];
  /** At the master: the latest SCG history that the secondary has sent. */
  readonly scgHistory?: SCGUEHistoryInformation | undefined;
  /** The latest SCG failure report, until the secondary has passed it back. */
  readonly scgFailure?: Partial<ScgFailureInformationReport> | undefined;
}

export const addressInput = z.strictObject(addressShape);

/** The outcome of `getDualConnectivity`. */
export interface DualConnectivity extends Subject, Records {
  readonly result: 'done';
  readonly standing: LegStatus | undefined;
  readonly configuration: Configuration;
  /** At the master: what is left of the UE-AMBR. */
  readonly masterAmbr?: UEAggregateMaximumBitRate | undefined;
}
