/** SN Status Transfer (8.2.2), after a handover of any kind or a retrieval for re-establishment. */
import { indication, type PeerId, type Self } from '@xnplane/engine';
import { pick, type UeId, updateUe } from '@xnplane/ran';
import { xnapIes, xnapValue } from '@xnplane/signalling';
import type { SNStatusTransfer } from '@xnplane/xnap';
import type { z } from 'zod';

export const statusShape = {
  /** The PDCP status of the DRBs that keep it. Without any, no SN STATUS TRANSFER is sent. */
  drbs: xnapValue('DRBsSubjectToStatusTransferList').optional(),
  ies: xnapIes('SNStatusTransfer').optional(),
};
export type Status = z.output<z.ZodObject<typeof statusShape>>;

export const statusTransferred = indication<{
  readonly ue: UeId;
  readonly during: 'immediate' | 'daps' | 'conditional' | 'ltm' | 'retrieval';
  readonly status: SNStatusTransfer;
}>('statusTransferred');

export function sendStatus(self: Self, targetId: PeerId, { drbs, ies }: Status): void {
  const status = { drbsSubjectToStatusTransferList: drbs, ...ies };
  if (status.drbsSubjectToStatusTransferList === undefined) return;
  self.send('SNStatusTransfer', {
    ...status,
    sourceNGRANnodeUEXnAPID: self.localId,
    targetNGRANnodeUEXnAPID: targetId,
  });
}

/** 8.2.2.2: CHO Configuration and Mobility Information are stored. */
export function storeStatus(self: Self, ue: UeId, status: SNStatusTransfer): void {
  if (status.choConfiguration === undefined && status.mobilityInformation === undefined) return;
  updateUe(self, ue, ({ origin }) => ({
    origin: { neighbour: self.neighbour, ...origin, ...pick(status, ['choConfiguration', 'mobilityInformation']) },
  }));
}
