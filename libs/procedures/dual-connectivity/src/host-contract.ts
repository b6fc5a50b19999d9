/** What addition, modification, change and release ask and tell the host. */

import { type AnswerOf, indication, type Outcome, question } from '@xnplane/engine';
import {
  type Algorithms,
  type CellName,
  cellNameSchema,
  drbIdSchema,
  flowIdSchema,
  type NodeName,
  sessionIdSchema,
  type UeId,
} from '@xnplane/ran';
import { octets, xnapIes, xnapValue } from '@xnplane/signalling';
import type {
  Cause,
  PDUSessionResourcesNotAdmittedItem,
  SCGUEHistoryInformation,
  SNodeAdditionRequest,
  SNodeAdditionRequestAcknowledge,
  SNodeModificationRequest,
  SNodeModificationRequestAcknowledge,
  SNodeModificationRequired,
  SNodeReconfigurationComplete,
  SNodeReleaseRequest,
  SNodeReleaseRequired,
} from '@xnplane/xnap';
import { z } from 'zod';
import { candidateCells, drbWishes, givenTunnels, scgState, sessionWishes, srbs } from './association/inputs.ts';
import type { DrbLayout, OpenConfiguration, Role } from './state/configuration.ts';

export interface Subject {
  readonly ue: UeId;
  /** This node's. */
  readonly role: Role;
  readonly neighbour: NodeName;
}

export const refusal = z.strictObject({ admit: z.literal(false), cause: xnapValue('Cause') });
const admit = z.literal(true);

/** At the master, before S-NODE ADDITION REQUEST, unless a command gave the container. */
export const describeAddition = question<
  Subject & {
    readonly trigger: 'addition' | 'change' | 'change-required' | 'handover';
    /** The CG-Config of the secondary that is to be replaced. */
    readonly sourceRrcConfig?: Uint8Array | undefined;
  }
>()(
  'describeAddition',
  z.discriminatedUnion('admit', [
    refusal,
    z.strictObject({
      admit,
      /** The RRC CG-ConfigInfo. */
      rrcConfig: octets,
      /** Where no command has named them. */
      sessions: sessionWishes.optional(),
      tunnels: givenTunnels.optional(),
      ies: xnapIes('SNodeAdditionRequest').optional(),
    }),
  ]),
);

export const reconfigurationShape = {
  applied: z.boolean().default(true),
  /** If it was not applied. */
  cause: xnapValue('Cause').default({ radioNetwork: 'failure-in-the-radio-interface-procedure' }),
  /** The UE's RRCReconfigurationComplete, or else a CG-ConfigInfo. */
  rrcResponse: octets.optional(),
  /** Which of the prepared keys the UE took. Without it, the first. */
  skCounter: xnapValue('SKCOUNTER').optional(),
};

export interface Prepared extends Subject {
  /** Holds the RRC CG-Config, what was not admitted, and the forwarding tunnels. */
  readonly acknowledge: SNodeAdditionRequestAcknowledge | SNodeModificationRequestAcknowledge;
  readonly configuration: OpenConfiguration;
  /** The counters of the keys that are prepared for subsequent CPAC or LTM. */
  readonly skCounters: readonly number[];
}

/** At the master: the host reconfigures the UE, and answers with the result. */
export const reconfigureUe = question<Prepared>()('reconfigureUe', z.strictObject(reconfigurationShape));
export type Reconfiguration = AnswerOf<typeof reconfigureUe>;

/** At the master, once the protocol's own rules have passed. The host reconfigures the UE before it admits. */
export const admitRequiredModification = question<
  Subject & {
    readonly required: SNodeModificationRequired;
    /** With the new `skCounter`, if the secondary asked for a key. */
    readonly configuration: OpenConfiguration;
  }
>()(
  'admitRequiredModification',
  z.discriminatedUnion('admit', [
    refusal.extend({ rrcConfig: octets.optional() }),
    z.strictObject({
      admit,
      rrcResponse: octets.optional(),
      /** SN-terminated DRBs that get no MCG resources. */
      refusals: z.array(z.strictObject({ drb: drbIdSchema, cause: xnapValue('Cause') })).optional(),
      tunnels: givenTunnels.optional(),
      ies: xnapIes('SNodeModificationConfirm').optional(),
    }),
  ]),
);

/** At the master, before UE CONTEXT RELEASE. The host answers once the user plane has left the secondary. */
export const finishSecondaryRelease = question<Subject>()('finishSecondaryRelease', z.strictObject({}));

const admissionShape = {
  admit,
  /** Whole sessions, flows, or MN-terminated DRBs. */
  refusals: z
    .array(
      z.strictObject({
        session: sessionIdSchema,
        flow: flowIdSchema.optional(),
        drb: drbIdSchema.optional(),
        cause: xnapValue('Cause'),
      }),
    )
    .optional(),
  /** The DRBs of SN-terminated sessions, in place of those proposed. */
  sessions: z.array(z.strictObject({ session: sessionIdSchema, drbs: drbWishes })).optional(),
  psCell: cellNameSchema.optional(),
  /** For a conditional request, in place of those proposed. */
  candidates: candidateCells.optional(),
  /** Those of the requested that it admits. Without it, all. */
  splitSrbs: srbs.optional(),
  scg: scgState.optional(),
  fastMcgRecovery: z.boolean().default(true),
  tunnels: givenTunnels.optional(),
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

/** At both nodes, whenever a configuration comes to hold. */
export const secondaryChanged = indication<Subject & { readonly configuration: OpenConfiguration }>('secondaryChanged');

/** At the secondary: S-NODE RECONFIGURATION COMPLETE. */
export const reconfigurationCompleted = indication<
  Subject & { readonly applied: boolean; readonly complete: SNodeReconfigurationComplete }
>('reconfigurationCompleted');

/** At the secondary: the node could not act on the host's answer, and has rejected the request. */
export const admissionFailed = indication<Subject & { readonly reason: string }>('admissionFailed');

/** At both nodes, when a release is agreed. The secondary stops sending, and gives the status of `statusDrbs`. */
export const secondaryStopping = indication<
  Subject & {
    readonly cause?: Cause | undefined;
    /** The secondary goes on serving the UE, under another master. */
    readonly kept: boolean;
    readonly statusDrbs: readonly number[];
    /** At the master, if the secondary asked for the release. */
    readonly required?: SNodeReleaseRequired | undefined;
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

/** At the secondary: a candidate that it asked for is no longer prepared (8.3.19). */
export const conditionalChangeCancelled = indication<
  Subject & { readonly target: NodeName; readonly cause?: Cause | undefined }
>('conditionalChangeCancelled');
