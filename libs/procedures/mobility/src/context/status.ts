/** SN Status Transfer (8.2.2), after a handover of any kind or a retrieval for re-establishment. */
import { indication, type PeerId, type Self } from '@xnplane/engine';
import { drbIdSchema, pick, type UeId, updateUe } from '@xnplane/ran';
import { xnapIes, xnapValue } from '@xnplane/signalling';
import type { SNStatusTransfer } from '@xnplane/xnap';
import { z } from 'zod';
import { reportSchema, reportSent } from './sent-messages.ts';

export const statusShape = {
  /** The PDCP status of the DRBs that keep it. Without any, no SN STATUS TRANSFER is sent. */
  drbs: xnapValue('DRBsSubjectToStatusTransferList').optional(),
  ies: xnapIes('SNStatusTransfer').optional(),
  /** For single DRBs, those of the UE's secondary node too. */
  drbIes: z
    .array(
      z.strictObject({
        drb: drbIdSchema,
        ies: z.strictObject({
          oldQoSFlowMapULendmarkerexpected: xnapValue('QoSFlowsList').optional(),
          pdcpsnGapTransferUL: xnapValue('PDCPSNGapTransferUL').optional(),
        }),
      }),
    )
    .optional(),
  report: reportSchema,
};
export type Status = z.output<z.ZodObject<typeof statusShape>>;

export const statusTransferred = indication<{
  readonly ue: UeId;
  readonly during: 'immediate' | 'daps' | 'conditional' | 'ltm' | 'retrieval';
  readonly status: SNStatusTransfer;
}>('statusTransferred');

export function sendStatus(self: Self, targetId: PeerId, { drbs, ies, drbIes, report }: Status): void {
  const given = { drbsSubjectToStatusTransferList: drbs, ...ies };
  if (given.drbsSubjectToStatusTransferList === undefined) return;
  const status = {
    ...given,
    drbsSubjectToStatusTransferList: given.drbsSubjectToStatusTransferList.map((item) => ({
      ...item,
      ...drbIes?.find(({ drb }) => drb === item.drbID)?.ies,
    })),
    sourceNGRANnodeUEXnAPID: self.localId,
    targetNGRANnodeUEXnAPID: targetId,
  };
  self.send('SNStatusTransfer', status);
  const ue = report && self.instance(self.ref)?.ue;
  if (ue) reportSent(self, ue, { status });
}

/** 8.2.2.2: CHO Configuration and Mobility Information are stored. */
export function storeStatus(self: Self, ue: UeId, status: SNStatusTransfer): void {
  if (status.choConfiguration === undefined && status.mobilityInformation === undefined) return;
  updateUe(self, ue, ({ origin }) => ({
    origin: { neighbour: self.neighbour, ...origin, ...pick(status, ['choConfiguration', 'mobilityInformation']) },
  }));
}
