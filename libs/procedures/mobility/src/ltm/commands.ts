import { command, Rejection } from '@xnplane/engine';
import {
  causeSchema,
  nodeNameSchema,
  nrCellSchema,
  nrCgi,
  ownCell,
  partitionOfUe,
  requireLink,
  ueIdSchema,
} from '@xnplane/ran';
import { octets, xnapValue } from '@xnplane/signalling';
import type { LTMHandoverInformationRequest, LTMUpdatesToCandidateNodeInformation } from '@xnplane/xnap';
import { z } from 'zod';
import { HANDOVER_IDS, iesExcept } from '../context/host-contract.ts';
import { withContext } from '../context/temporary.ts';
import { preparationShape, prepareCandidate } from '../handover/commands.ts';
import { requireNoProcedure, requireSetOf, requireSettled } from '../handover/under-way.ts';
import { csiRsShape, taMeasurementSchema } from './host-contract.ts';
import { associationsBeside, forwardingBeside, ltmSetsBeside } from './other-candidates.ts';
import { takeOverCandidates } from './takeover.ts';

const configurationShape = {
  /** The RRC ltm-ReferenceConfiguration. */
  referenceConfiguration: octets.optional(),
  /** The LTM configuration id of each of the UE's candidate cells. */
  configurationIds: z
    .array(z.strictObject({ cell: nrCellSchema, id: xnapValue('LTMConfigurationID') }))
    .min(1)
    .max(8)
    .optional(),
  csiResources: xnapValue('CSIResourceConfiguration').optional(),
};

function nodeInformation(
  given: z.output<z.ZodObject<typeof configurationShape>>,
): LTMUpdatesToCandidateNodeInformation | undefined {
  const { referenceConfiguration, configurationIds, csiResources } = given;
  return (
    (referenceConfiguration ?? configurationIds ?? csiResources) && {
      referenceConfiguration,
      ltmConfigurationIDMappingList: configurationIds?.map(({ cell, id }) => ({
        ltmCellID: nrCgi(cell),
        ltmConfigurationID: id,
      })),
      csiResourceConfiguration: csiResources,
    }
  );
}

/** Prepares one candidate cell, or replaces its preparation. It ends `prepared`, with the acknowledge. */
export const prepareLtmCandidate = command({
  name: 'prepareLtmCandidate',
  input: z.strictObject({
    ...preparationShape,
    cell: nrCellSchema,
    cause: causeSchema.default({ radioNetwork: 'lTM-triggered' }),
    ...configurationShape,
    noSecurityChangeIds: xnapValue('LTMNoSecurityChangeIDList').optional(),
    /** What the target is to add to its acknowledge. */
    ask: z.array(z.enum(['measurementCsiRs', 'acquisitionCsiRs', 'earlySync'])).default([]),
  }),
  partition: partitionOfUe,
  run(input, step) {
    const { ue, cell, cause, rrcContext, key, forwarding, contextIes, sessionIes, report, ask } = input;
    if (step.config.node.type !== 'gnb') throw new Rejection('not-allowed', 'only a gNB has LTM');
    const flag = (name: (typeof ask)[number]): 'true' | undefined => (ask.includes(name) ? 'true' : undefined);
    const ltmHandoverInformationRequest: LTMHandoverInformationRequest = {
      ...nodeInformation(input),
      proposedLTMNoSecurityChangeIDList: input.noSecurityChangeIds,
      requestForCSIRSResourceConfigForLayer1Measurements: flag('measurementCsiRs'),
      requestForCSIRSResourceConfigForEarlyCSIAcquisition: flag('acquisitionCsiRs'),
      ...input.ies?.ltmHandoverInformationRequest,
    };
    const ies = {
      ...(ask.includes('earlySync') && {
        earlySyncInformationRequest: { earlySyncConfigurationRequest: 'true' as const },
      }),
      ...input.ies,
      ltmHandoverInformationRequest,
    };
    withContext(step, ue, input.context, () =>
      prepareCandidate(step, 'ltm', {
        ue,
        cell,
        cause,
        given: { rrcContext, key, forwarding, ies, contextIes, sessionIes, report },
      }),
    );
  },
});

/** It ends `updated`, with the acknowledge, `refused` or `timed-out`. */
export const updateLtmConfiguration = command({
  name: 'updateLtmConfiguration',
  input: z.strictObject({
    ue: ueIdSchema,
    neighbour: nodeNameSchema,
    ...configurationShape,
    /** Whether to send each cell a new key, and the UE's security information. A new serving node always does. */
    security: z.boolean().default(false),
    ies: iesExcept('LTMConfigurationUpdate', ['ngranNode1ID', 'ngranNode2ID']).optional(),
  }),
  partition: partitionOfUe,
  run(input, step) {
    const { ue, neighbour, security } = input;
    const found = requireSettled(step, ue);
    const there = found.sets.filter((set) => set.neighbour === neighbour);
    requireNoProcedure(ue, there);
    const ies = { ltmUpdatesToCandidateNodeInformation: nodeInformation(input), ...input.ies };
    const set = there.find(({ state }) => state.kind === 'ltm');
    const forwarding = forwardingBeside(step, found, neighbour);
    if (set) step.forward(set.ref, 'update', { security, ies, forwarding });
    else takeOverCandidates(step, found.context, neighbour, { security: true, ies, forwarding });
  },
});

/** It ends `coordinated`, with the resources as they now are, or `timed-out`. */
export const coordinateCsiRs = command({
  name: 'coordinateCsiRs',
  input: z.strictObject({ ue: ueIdSchema, cell: nrCellSchema, ...csiRsShape }),
  partition: partitionOfUe,
  run({ ue, cell, ...csiRs }, step) {
    if (csiRs.measurement.length + csiRs.acquisition.length === 0)
      throw new Rejection('invalid', 'give a resource in measurement or acquisition');
    const set = requireSetOf(requireSettled(step, ue).sets, cell, 'ltm');
    requireNoProcedure(ue, [set]);
    step.forward(set.ref, 'coordinate', { cell, csiRs });
  },
});

/** The host has sent the UE the cell switch command. `handoverSucceeded` follows once the UE is at the target. */
export const notifyCellSwitch = command({
  name: 'notifyCellSwitch',
  input: z.strictObject({
    ue: ueIdSchema,
    cell: nrCellSchema,
    /** The RRC TCI-StateId and TCI-UL-StateId. */
    tciState: z.strictObject({ jointOrDl: octets, ul: octets.optional() }).optional(),
    /** Whether the LTM candidates at other nodes stay prepared, for the target to take over. */
    keepCandidates: z.boolean().default(false),
    ies: iesExcept('CellSwitchNotification', [...HANDOVER_IDS, 'targetCellGlobalID']).optional(),
  }),
  partition: partitionOfUe,
  run({ ue, cell, tciState, keepCandidates, ies }, step) {
    const found = requireSettled(step, ue);
    const set = requireSetOf(found.sets, cell, 'ltm');
    const kept = keepCandidates ? ltmSetsBeside(found, set.neighbour) : [];
    requireNoProcedure(ue, kept);
    const associations = keepCandidates ? associationsBeside(step, found, set.neighbour) : [];
    step.forward(set.ref, 'switch', {
      cell,
      kept: kept.map(({ ref }) => ref),
      ies: {
        ltmCellSwitchInformation: tciState && { jointorDLTCIStateID: tciState.jointOrDl, ultciStateID: tciState.ul },
        ltmueAssociationInformationList: associations.length > 0 ? associations : undefined,
        ...ies,
      },
    });
  },
});

/** maxnoofTAList. */
const MAX_TA_ITEMS = 8;

/** 8.6.2. More measurements than one message holds go in several. */
export const transferTaInformation = command({
  name: 'transferTaInformation',
  input: z.strictObject({ neighbour: nodeNameSchema, measurements: z.array(taMeasurementSchema).min(1) }),
  partition: ({ neighbour }, topology) => topology.byKey('global', neighbour),
  run({ neighbour, measurements }, step) {
    const foreign = measurements.find(({ cell }) => !ownCell(step, cell));
    if (foreign) throw new Rejection('not-found', `this node has no cell ${foreign.cell}`);
    const link = requireLink(step, neighbour);
    const items = measurements.map((one) => ({
      earlyRACHResourcesRequesterID: one.requester,
      candidateCellID: nrCgi(one.cell),
      taValue: one.timingAdvance,
      preambleIndex: one.preamble,
      raRNTI: one.raRnti,
      tagIDPointer: one.tagIdPointer,
    }));
    for (let first = 0; first < items.length; first += MAX_TA_ITEMS)
      step.sendOn(link, 'TAInformationTransfer', { tainformationList: items.slice(first, first + MAX_TA_ITEMS) });
  },
});
