import { ngap } from '@xnplane/ngap';
import type { UEHistoryInformation } from '@xnplane/xnap';
import { targetCgi } from './names.ts';
import type { UeContext } from './ue-context.ts';

const MAX_CELLS = 16;

/** The history with the present cell on top (9.2.3.64). An entry is a Last Visited NG-RAN Cell Information of NGAP. */
export function historyOnLeaving(ue: UeContext, now: number): UEHistoryInformation {
  const { nr, eUtra } = targetCgi(ue.cell);
  const tenths = Math.min(40950, Math.max(0, Math.floor((now - ue.since) / 100)));
  const ngRANCell = ngap.encodeType('LastVisitedNGRANCellInformation', {
    globalCellID: nr
      ? { nrCGI: { plmnIdentity: nr.plmnId, nrCellIdentity: nr.nrCI } }
      : { eutraCGI: { plmnIdentity: eUtra?.plmnId ?? 0, eutraCellIdentity: eUtra?.eUtraCI ?? 0 } },
    cellType: { cellSize: 'medium' },
    timeUEStayedInCell: Math.floor(tenths / 10),
    timeUEStayedInCellEnhancedGranularity: tenths,
  });
  return [{ ngRANCell: ngRANCell.slice() }, ...ue.history].slice(0, MAX_CELLS);
}
