/** What LTM asks and tells the host. */

import { type AnswerOf, indication, question } from '@xnplane/engine';
import type { Algorithms, CellName, NodeName, UeId } from '@xnplane/ran';
import { nrCellSchema } from '@xnplane/ran';
import { octets, xnapValue } from '@xnplane/signalling';
import type { CellSwitchNotification, LTMConfigurationUpdate, SecurityResult } from '@xnplane/xnap';
import { z } from 'zod';
import { iesExcept, refusal } from '../context/host-contract.ts';

const configurationShape = {
  /** The RRC ltm-CandidateConfig. */
  configuration: octets,
  /** Whether it stands without the reference configuration. */
  complete: z.boolean().optional(),
};

/** The target host's part of an LTM candidate, in its answer to `admitHandover`. */
export const ltmCandidateSchema = z.strictObject({
  ...configurationShape,
  /** The RRC LTM-TCI-Info. */
  tciStates: octets,
  /** Without it, one SSB on the cell's frequency, every 20 ms. */
  ssbs: xnapValue('SSBInformation').optional(),
  /** Without it, or if the source did not propose it, the first that the source proposed. */
  noSecurityChangeId: xnapValue('LTMNoSecurityChangeID').optional(),
  cfra: xnapValue('LTMCFRAResourceInformation').optional(),
  /** Each of these is sent only if the source asked for it. */
  measurementCsiRs: xnapValue('CSIRSResourceConfiguration').optional(),
  acquisitionCsiRs: xnapValue('CSIRSResourceConfiguration').optional(),
  earlySync: xnapValue('EarlySyncInformation').optional(),
});
export type LtmCandidate = z.output<typeof ltmCandidateSchema>;

/** The UE's handle in each of its candidate cells here. */
export type Handles = readonly { readonly ue: UeId; readonly cell: CellName }[];

/** At a candidate node. If the host admits it, the node stores the update's keys and security information. */
export const admitLtmUpdate = question<{
  readonly candidates: Handles;
  readonly neighbour: NodeName;
  /** Whether the neighbour has become the serving node, and takes the candidates over. */
  readonly newServingNode: boolean;
  /** For each candidate: the algorithms and the user plane protection that it will have once the update is admitted. */
  readonly security: readonly {
    readonly ue: UeId;
    readonly algorithms: Algorithms;
    readonly results: readonly { readonly session: number; readonly result: SecurityResult }[];
  }[];
  readonly update: LTMConfigurationUpdate;
}>()(
  'admitLtmUpdate',
  z.discriminatedUnion('admit', [
    refusal,
    z.strictObject({
      admit: z.literal(true),
      /** The candidate configurations that the update has changed. */
      configurations: z
        .array(
          z.strictObject({
            cell: nrCellSchema,
            ...configurationShape,
            /** The RRC ltm-CSI-ReportConfig, for early CSI acquisition. */
            csiReport: octets.optional(),
          }),
        )
        .max(8)
        .optional(),
      ies: iesExcept('LTMConfigurationUpdateAcknowledge', ['ngranNode1ID', 'ngranNode2ID']).optional(),
    }),
  ]),
);
export type UpdateDecision = AnswerOf<typeof admitLtmUpdate>;

const resources = z
  .array(z.strictObject({ id: xnapValue('CSIResourceConfigurationID'), active: z.boolean() }))
  .max(112)
  .default([]);

/** Semi-persistent CSI-RS resources: as they are asked to be, or as they then are. */
export const csiRsShape = { measurement: resources, acquisition: resources };
export type CsiRs = z.output<z.ZodObject<typeof csiRsShape>>;

/** At a candidate node. */
export const activateCsiRs = question<CsiRs & { readonly candidates: Handles; readonly neighbour: NodeName }>()(
  'activateCsiRs',
  z.strictObject(csiRsShape),
);

/** At the target: the source has told the UE to switch to this cell. */
export const cellSwitchNotified = indication<{
  readonly ue: UeId;
  readonly cell: CellName;
  readonly neighbour: NodeName;
  readonly notification: CellSwitchNotification;
}>('cellSwitchNotified');

export const taMeasurementSchema = z.strictObject({
  /** The Early RACH Resources Requester ID. */
  requester: xnapValue('EarlyRACHResourcesRequesterID'),
  cell: nrCellSchema,
  timingAdvance: xnapValue('TAValue'),
  preamble: xnapValue('PreambleIndex'),
  raRnti: xnapValue('RARNTI'),
  tagIdPointer: octets.optional(),
});

export const taInformationTransferred = indication<{
  readonly neighbour: NodeName;
  readonly measurements: readonly z.output<typeof taMeasurementSchema>[];
}>('taInformationTransferred');
