/** What a master asks its host, and what the host can ask of a master. */
import { type AnswerOf, indication, question } from '@xnplane/engine';
import {
  causeSchema,
  drbIdSchema,
  type HandoverSource,
  type NodeName,
  nodeNameSchema,
  sessionIdSchema,
  ueIdSchema,
} from '@xnplane/ran';
import { octets, xnapIes, xnapValue } from '@xnplane/signalling';
import type {
  SNodeAdditionRequestAcknowledge,
  SNodeChangeRequired,
  SNodeModificationRequestAcknowledge,
  SNodeModificationRequired,
  SNodeReleaseRequired,
} from '@xnplane/xnap';
import { z } from 'zod';
import {
  addressShape,
  admit,
  candidateCells,
  causeOr,
  distinct,
  drbIds,
  givenTunnels,
  itemIes,
  refusal,
  type Subject,
  scgState,
  sessionRequests,
  srbs,
} from '../association/host-contract.ts';
import type { Conditional, OpenConfiguration } from '../state/configuration.ts';

/** At the master, before S-NODE ADDITION REQUEST, unless a command gave the container. */
export const describeAddition = question<
  Subject & {
    readonly trigger: 'addition' | 'change' | 'change-required' | 'handover';
    /** The CG-Config of the secondary that is to be replaced. */
    readonly sourceRrcConfig?: Uint8Array | undefined;
    /** At the target of a handover, for the secondary that the UE has. */
    readonly source?: HandoverSource | undefined;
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
      sessions: sessionRequests.optional(),
      tunnels: givenTunnels.optional(),
      ies: xnapIes('SNodeAdditionRequest').optional(),
      itemIes: itemIes.optional(),
    }),
  ]),
);

export const reconfigurationShape = {
  applied: z.boolean().default(true),
  /** If it was not applied. */
  cause: causeSchema.default({ radioNetwork: 'failure-in-the-radio-interface-procedure' }),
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
    /** Of the modification that was made within this one, for a key or by the host. It may hold a CG-Config. */
    readonly acknowledge?: SNodeModificationRequestAcknowledge | undefined;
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
      refusals: z.array(z.strictObject({ drb: drbIdSchema, cause: causeSchema })).optional(),
      tunnels: givenTunnels.optional(),
      ies: xnapIes('SNodeModificationConfirm').optional(),
      itemIes: itemIes.optional(),
    }),
  ]),
);

/** At the master: S-NODE CHANGE REQUIRED has passed the protocol's own rules. */
export const secondaryChangeRequired = indication<Subject & { readonly required: SNodeChangeRequired }>(
  'secondaryChangeRequired',
);

/** At a master with `dualConnectivity.askBeforeConfirm`, before any target is asked. */
export const admitRequiredChange = question<Subject & { readonly required: SNodeChangeRequired }>()(
  'admitRequiredChange',
  z.discriminatedUnion('admit', [
    refusal,
    z.strictObject({
      admit,
      /** For the modification of candidates that are prepared already. `describeAddition` is asked for a new target. */
      candidates: z
        .array(
          z.strictObject({
            node: nodeNameSchema,
            rrcConfig: octets.optional(),
            ies: xnapIes('SNodeModificationRequest').optional(),
          }),
        )
        .optional(),
    }),
  ]),
);

const confirmShape = {
  /** The DRB ids of a session that the secondary is to give up. */
  sessions: z.array(z.strictObject({ session: sessionIdSchema, drbIdsTakenIntoUse: drbIds })).optional(),
  /** For the data that is forwarded to the master. */
  tunnels: givenTunnels.optional(),
};

/** With `dualConnectivity.askBeforeConfirm`, before S-NODE CHANGE CONFIRM. The host configures the UE with any candidates first. */
export const confirmRequiredChange = question<
  Subject & {
    readonly targets: readonly {
      readonly node: NodeName;
      readonly conditional: Conditional | undefined;
      /** Absent for a candidate that has rejected its modification, and stays as it was. */
      readonly acknowledge: Prepared['acknowledge'] | undefined;
    }[];
  }
>()(
  'confirmRequiredChange',
  z.strictObject({
    ...confirmShape,
    /** The UE's RRCReconfigurationComplete. */
    rrcResponse: octets.optional(),
    ies: xnapIes('SNodeChangeConfirm').optional(),
  }),
);

/** With `dualConnectivity.askBeforeConfirm`, before S-NODE RELEASE CONFIRM. The release cannot be refused. */
export const confirmRequiredRelease = question<Subject & { readonly required: SNodeReleaseRequired }>()(
  'confirmRequiredRelease',
  z.strictObject({ ...confirmShape, ies: xnapIes('SNodeReleaseConfirm').optional() }),
);

/** At the master, before UE CONTEXT RELEASE. The host answers once the user plane has left the secondary. */
export const finishSecondaryRelease = question<Subject>()('finishSecondaryRelease', z.strictObject({}));

const maxCells = z.int().min(1).max(8).default(8);
const cpac = z.strictObject({
  kind: z.enum(['cpac', 'subsequent-cpac']),
  maxCells,
  arrivalProbability: xnapValue('CHOProbability').optional(),
});
const ltm = z.strictObject({ kind: z.literal('ltm'), maxCells, cells: candidateCells });

const requestShape = {
  sessions: sessionRequests.optional(),
  /** The secondary's share of the UE-AMBR. */
  ambr: xnapValue('UEAggregateMaximumBitRate').optional(),
  /** The ids to lend for SN-terminated DRBs. */
  drbIds: drbIds.optional(),
  splitSrbs: srbs.optional(),
  scg: scgState.optional(),
  activityLevel: xnapValue('DesiredActNotificationLevel').optional(),
  /** The RRC CG-ConfigInfo. */
  rrcConfig: octets.optional(),
  tunnels: givenTunnels.optional(),
  itemIes: itemIes.optional(),
};

/** With `prepareOnly` the command ends with the acknowledge, and `completeReconfiguration` follows. */
const prepareOnly = z.boolean().optional();

export const changeInput = z.strictObject({
  ue: ueIdSchema,
  neighbour: nodeNameSchema,
  ...requestShape,
  ies: xnapIes('SNodeAdditionRequest').optional(),
});
export type Change = z.output<typeof changeInput>;

export const additionInput = changeInput.extend({
  conditional: z.discriminatedUnion('kind', [cpac, ltm]).optional(),
  prepareOnly,
});
export type Addition = z.output<typeof additionInput>;

export const modificationInput = z.strictObject({
  ...addressShape,
  ...requestShape,
  /** Sessions to take from the secondary. One that is also in `sessions` is set up anew. */
  release: distinct(sessionIdSchema, 256).optional(),
  refreshKey: z.boolean().optional(),
  /** Asks for the present SCG configuration. */
  query: z.boolean().optional(),
  lowerLayers: xnapValue('LowerLayerPresenceStatusChange').optional(),
  conditional: cpac.optional(),
  cancelLtmCells: candidateCells.optional(),
  /** While the host is asked `admitRequiredModification`: a step within the secondary's own procedure. */
  triggered: z.boolean().optional(),
  cause: causeOr('action-desirable-for-radio-reasons'),
  prepareOnly,
  ies: xnapIes('SNodeModificationRequest').optional(),
});
export type Modification = Omit<z.output<typeof modificationInput>, 'ue' | 'neighbour'>;

export const releaseInput = z.strictObject({
  ...addressShape,
  cause: causeOr('normal-release'),
  /** Goes on to UE CONTEXT RELEASE even if the secondary rejects the request. */
  force: z.boolean().optional(),
  tunnels: givenTunnels.optional(),
  ies: xnapIes('SNodeReleaseRequest').optional(),
});
export type Release = Omit<z.output<typeof releaseInput>, 'ue' | 'neighbour'>;

export const completeReconfigurationInput = z.strictObject({ ...addressShape, ...reconfigurationShape });
