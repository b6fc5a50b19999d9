/** SN Status Transfer (8.2.2), after a handover of any kind or a retrieval for re-establishment. */

import type { PeerId, Self } from '@xnplane/engine';
import { pick, type UeId, updateUe } from '@xnplane/ran';
import type { SNStatusTransfer } from '@xnplane/xnap';
import type { Status } from './host-contract.ts';
import { reportSent } from './sent-messages.ts';

/** Says which DRB `drbIes` names that the host's status does not have, if there is one. */
export function strayDrb({ drbs, ies, drbIes }: Status): string | undefined {
  const listed = ies?.drbsSubjectToStatusTransferList ?? drbs;
  const stray = drbIes?.find(({ drb }) => !listed?.some(({ drbID }) => drbID === drb));
  return stray && `drbIes names DRB ${stray.drb}, which the status does not have`;
}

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
