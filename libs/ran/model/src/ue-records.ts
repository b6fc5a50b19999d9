/** The schemas of what the node itself records in a UE context, so that a host can give back all that `getUe` gave. */
import type { Ref } from '@xnplane/engine';
import { type LastVisitedPSCellInformation, ngap } from '@xnplane/ngap';
import { converted, xnapValue } from '@xnplane/signalling';
import { z } from 'zod';
import { fromAmfSchema } from './from-amf.ts';
import { flowIdSchema, sessionIdSchema } from './host-fields.ts';
import { cellNameSchema, nodeNameSchema } from './names.ts';
import { ueIdSchema } from './ue-context.ts';

const time = z.number().min(0);
const ref = z.string().transform((text) => text as Ref);
const forwarding = z.strictObject({
  session: sessionIdSchema,
  accepted: xnapValue('DataForwardingInfoFromTargetNGRANnode'),
});

const psCellVisit = converted<LastVisitedPSCellInformation>((given) => {
  const value = ngap.fromPlainJson('LastVisitedPSCellInformation', given);
  ngap.encodeType('LastVisitedPSCellInformation', value);
  return value;
});

export const recordedShape = {
  since: time.optional(),
  origin: z
    .strictObject({
      neighbour: nodeNameSchema,
      mobilityInformation: xnapValue('MobilityInformation').optional(),
      choConfiguration: xnapValue('CHOConfiguration').optional(),
      alternatives: z
        .array(z.strictObject({ session: sessionIdSchema, flow: flowIdSchema, index: xnapValue('QoSParaSetIndex') }))
        .optional(),
      ltmCandidates: z.array(xnapValue('LTMUEAssociationInformationItem')).optional(),
      ltmForwarding: z.array(z.strictObject({ cell: cellNameSchema, sessions: z.array(forwarding) })).optional(),
    })
    .optional(),
  fromAmf: fromAmfSchema.optional(),
  secondaryTraces: z.array(xnapValue('TraceActivation')).optional(),
  secondaryReports: z
    .array(
      z.strictObject({
        ref,
        since: time,
        neighbour: nodeNameSchema,
        history: z.strictObject({ psCells: z.array(psCellVisit), at: time }).optional(),
        sourcePsCell: xnapValue('GlobalNGRANCellID').optional(),
        snMobilityInformation: xnapValue('SNMobilityInformation').optional(),
        qmc: xnapValue('QMCConfigInfo').optional(),
        successor: ref.optional(),
      }),
    )
    .optional(),
  /** Without it, a UE that has had a secondary node would be given one of that node's keys again. */
  snCounter: z.int().min(0).max(65_536).optional(),
};

/** These describe the registration that has ended and its associations, so they are taken and not kept. */
export const endedShape = {
  id: ueIdSchema.optional(),
  mobility: z.array(z.string()).readonly().optional(),
  secondaries: z
    .array(
      z.strictObject({
        ref: z.string(),
        neighbour: z.string(),
        standing: z.string().optional(),
        peerId: z.int().optional(),
      }),
    )
    .readonly()
    .optional(),
  temporary: z.boolean().optional(),
};
