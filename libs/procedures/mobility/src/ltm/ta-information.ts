/**
 * TA Information Transfer (TS 38.423 8.6.2). A candidate node has measured the early random access of UEs, and tells
 * the node that asked for the resources. Only that node's host knows which UE sent which preamble.
 *
 *   TA INFORMATION TRANSFER ──▶
 */

import { command, indication, Rejection, receiver } from '@xnplane/engine';
import { cellName, type NodeName, nodeNameSchema, nrCellSchema, ownCell, requireLink, targetCgi } from '@xnplane/ran';
import { octets, xnapValue } from '@xnplane/signalling';
import type { NRCGI } from '@xnplane/xnap';
import { z } from 'zod';

const measurement = z.strictObject({
  /** The Early RACH Resources Requester ID. */
  requester: xnapValue('EarlyRACHResourcesRequesterID'),
  cell: nrCellSchema,
  timingAdvance: xnapValue('TAValue'),
  preamble: xnapValue('PreambleIndex'),
  raRnti: xnapValue('RARNTI'),
  tagIdPointer: octets.optional(),
});

export const transferTaInformation = command({
  name: 'transferTaInformation',
  input: z.strictObject({ neighbour: nodeNameSchema, measurements: z.array(measurement).min(1) }),
  partition: ({ neighbour }, topology) => topology.byKey('global', neighbour),
  run({ neighbour, measurements }, step) {
    const foreign = measurements.find(({ cell }) => !ownCell(step, cell));
    if (foreign) throw new Rejection('not-found', `this node has no cell ${foreign.cell}`);
    step.sendOn(requireLink(step, neighbour), 'TAInformationTransfer', {
      tainformationList: measurements.map((one) => ({
        earlyRACHResourcesRequesterID: one.requester,
        candidateCellID: targetCgi(one.cell).nr as NRCGI,
        taValue: one.timingAdvance,
        preambleIndex: one.preamble,
        raRNTI: one.raRnti,
        tagIDPointer: one.tagIdPointer,
      })),
    });
  },
});

export const taInformationTransferred = indication<{
  readonly neighbour: NodeName;
  readonly measurements: readonly z.output<typeof measurement>[];
}>('taInformationTransferred');

export const taInformationReceived = receiver('TAInformationTransfer', ({ neighbour, ies }, step) => {
  const measurements = ies.tainformationList.map((item) => ({
    requester: item.earlyRACHResourcesRequesterID,
    cell: cellName({ nr: item.candidateCellID }),
    timingAdvance: item.taValue,
    preamble: item.preambleIndex,
    raRnti: item.raRNTI,
    tagIdPointer: item.tagIDPointer,
  }));
  step.tell(taInformationTransferred, { neighbour, measurements });
});
