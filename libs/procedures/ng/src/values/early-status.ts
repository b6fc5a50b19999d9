/** The first downlink COUNTs of a DAPS handover, which NGAP wraps once more than XnAP. */
import type * as Ng from '@xnplane/ngap';
import type * as Xn from '@xnplane/xnap';

export function ngapFirstCounts(
  counts: Xn.DRBsSubjectToEarlyStatusTransferList,
): Ng.EarlyStatusTransferTransparentContainer | undefined {
  const drbs = counts.flatMap(
    ({ drbID, dlCount: { count12bits, count18bits } }): Ng.DRBsSubjectToEarlyStatusTransferItem[] => {
      if (count12bits) return [{ drbID, firstDLCOUNT: { drbStatusDL12: { dlCOUNTValue: count12bits } } }];
      return count18bits ? [{ drbID, firstDLCOUNT: { drbStatusDL18: { dlCOUNTValue: count18bits } } }] : [];
    },
  );
  return drbs.length > 0 ? { procedureStage: { firstDlCount: { drbsSubjectToEarlyStatusTransfer: drbs } } } : undefined;
}

export function xnapFirstCounts({
  procedureStage,
}: Ng.EarlyStatusTransferTransparentContainer): Xn.ProcedureStageChoice | undefined {
  const drbs = procedureStage.firstDlCount?.drbsSubjectToEarlyStatusTransfer.flatMap(
    ({
      drbID,
      firstDLCOUNT: { drbStatusDL12: short, drbStatusDL18: long },
    }): Xn.DRBsSubjectToEarlyStatusTransferItem[] => {
      if (short) return [{ drbID, dlCount: { count12bits: short.dlCOUNTValue } }];
      return long ? [{ drbID, dlCount: { count18bits: long.dlCOUNTValue } }] : [];
    },
  );
  return drbs?.length ? { firstDlCount: { drbsSubjectToEarlyStatusTransfer: drbs } } : undefined;
}
