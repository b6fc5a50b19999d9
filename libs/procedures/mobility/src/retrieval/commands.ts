import { command, type Ref, Rejection, type Step } from '@xnplane/engine';
import {
  cellNameSchema,
  cRntiSchema,
  globalCellId,
  hostUeIdSchema,
  nodeNameSchema,
  ownCell,
  partitionOfUe,
  requireLink,
  requireUe,
  suspensionSchema,
  type UeId,
  ueIdSchema,
  ues,
} from '@xnplane/ran';
import { octets, xnapValue } from '@xnplane/signalling';
import type { NGRANCellPCI, UEContextID } from '@xnplane/xnap';
import { z } from 'zod';
import { iesExcept } from '../context/host-contract.ts';
import { finalDecisionSchema } from './host-contract.ts';
import { beginRetrieval, newRetrieval, retrievals } from './new-node.ts';
import type { OldEvents } from './old-node.ts';

const retrieveInput = z.strictObject({
  /** The handle that the UE is to have here. */
  ue: hostUeIdSchema,
  neighbour: nodeNameSchema,
  /** Where the UE is now, and the C-RNTI that it has there. */
  cell: cellNameSchema,
  cRnti: cRntiSchema,
  macI: xnapValue('MACI'),
  resume: z
    .strictObject({
      ...suspensionSchema.partial().shape,
      rnaUpdate: z.boolean().optional(),
      smallData: z.boolean().optional(),
    })
    .optional(),
  /** Where the UE's connection failed. */
  reestablishment: z.strictObject({ cRnti: cRntiSchema, pci: xnapValue('NRPCI') }).optional(),
  ies: iesExcept('RetrieveUEContextRequest', [
    'newNGRANnodeUEXnAPID',
    'ueContextID',
    'newNGRANCellIdentity',
  ]).optional(),
});

function contextId(
  { resume, reestablishment, cRnti, neighbour }: z.output<typeof retrieveInput>,
  accessPCI: NGRANCellPCI,
): UEContextID {
  if (reestablishment && !resume) {
    const { pci } = reestablishment;
    const failureCellPCI = neighbour.startsWith('gnb:') ? { nr: pci } : { eUtra: pci };
    return { rrrcReestablishment: { cRnti: reestablishment.cRnti, failureCellPCI } };
  }
  if (reestablishment || !resume) throw new Rejection('invalid', 'give either resume or reestablishment');
  const { iRnti, shortIRnti } = resume;
  const access = { allocatedCRnti: cRnti, accessPCI };
  if (iRnti !== undefined && shortIRnti === undefined) return { rrcResume: { iRnti: { iRNTIFull: iRnti }, ...access } };
  if (iRnti === undefined && shortIRnti !== undefined)
    return { rrcResume: { iRnti: { iRNTIShort: shortIRnti }, ...access } };
  throw new Rejection('invalid', 'resume: give either iRnti or shortIRnti');
}

/** It ends `retrieved`, and `reportArrival` follows; or `small-data`, `refused`, `not-admitted` or `timed-out`. */
export const retrieveUeContext = command({
  name: 'retrieveUeContext',
  input: retrieveInput,
  partition: partitionOfUe,
  run(input, step) {
    const { ue, neighbour, cell, cRnti, macI, resume } = input;
    if (step.get(ues, ue) ?? step.get(retrievals, ue))
      throw new Rejection('already-exists', `there is already a UE ${ue}`);
    const pci = ownCell(step, cell)?.pci;
    if (pci === undefined) throw new Rejection('not-found', `this node has no cell ${cell}`);
    const request = {
      macI,
      rrcResumeCause: resume?.rnaUpdate ? ('rna-Update' as const) : undefined,
      sdtSupportRequest: resume?.smallData ? { sdtindicator: 'true' as const } : undefined,
      ...input.ies,
      ueContextID: contextId(input, step.config.node.type === 'gnb' ? { nr: pci } : { eUtra: pci }),
      newNGRANCellIdentity: globalCellId(cell).ngRANCellId,
    };
    const mayRelay = (request.sdtSupportRequest ?? request.srsPositioningConfigOrActivationRequest) !== undefined;
    step.open(newRetrieval, { link: requireLink(step, neighbour), neighbour, ue }, (self) =>
      beginRetrieval({ ue, cell, cRnti, reestablishment: !resume, mayRelay, teids: [] }, request, self),
    );
  },
});

/** At the old node. A retrieval is the only association that an inactive UE can have, or the latest. */
function anchoring(step: Step, ue: UeId): Ref<OldEvents> {
  const { state, mobility } = requireUe(step, ue);
  const ref = state === 'inactive' ? mobility.at(-1) : undefined;
  if (ref === undefined) throw new Rejection('wrong-state', `${ue} has no small data session anchored here`);
  return ref as Ref<OldEvents>;
}

/** At either node: a PDCP PDU of SRB2. */
export const transferSmallData = command({
  name: 'transferSmallData',
  input: z.strictObject({ ue: ueIdSchema, rrcContainer: octets }),
  partition: partitionOfUe,
  run({ ue, rrcContainer }, step) {
    const ref: Ref<Pick<OldEvents, 'transferRrc'>> = step.get(retrievals, ue) ?? anchoring(step, ue);
    step.forward(ref, 'transferRrc', rrcContainer);
  },
});

/** At the new node. The old node's answer comes as `retrievalEnded`, or as `admitRetrieval`. */
export const requestSmallDataTermination = command({
  name: 'requestSmallDataTermination',
  input: z.strictObject({ ue: ueIdSchema, reason: xnapValue('SDTTerminationRequest').default('normal') }),
  partition: partitionOfUe,
  run({ ue, reason }, step) {
    const ref = step.get(retrievals, ue);
    if (ref === undefined) throw new Rejection('not-found', `no retrieval of ${ue} is under way`);
    step.forward(ref, 'terminate', reason);
  },
});

/** At the old node. `answer` is as to `decideRetrieval`: relocate, keep, release or refuse. */
export const concludeSmallData = command({
  name: 'concludeSmallData',
  input: z.strictObject({ ue: ueIdSchema, answer: finalDecisionSchema }),
  partition: partitionOfUe,
  run: ({ ue, answer }, step) => step.forward(anchoring(step, ue), 'conclude', answer),
});
