import { type CauseRadioNetwork, ngap } from '@xnplane/ngap';
import type { Cause, UEHistoryInformation } from '@xnplane/xnap';
import { targetCgi } from './names.ts';
import { psCellsSince } from './secondary-reports.ts';
import type { UeContext } from './ue-context.ts';

const MAX_CELLS = 16;

/** The reasons for a handover that NGAP has too. An entry goes without any other. */
const HANDOVER_CAUSES: ReadonlyMap<Cause['radioNetwork'], CauseRadioNetwork> = new Map([
  ['handover-desirable-for-radio-reasons', 'handover-desirable-for-radio-reason'],
  ['time-critical-handover', 'time-critical-handover'],
  ['resource-optimisation-handover', 'resource-optimisation-handover'],
  ['reduce-load-in-serving-cell', 'reduce-load-in-serving-cell'],
] as const);

/** The history with the present cell on top (9.2.3.64). An entry is a Last Visited NG-RAN Cell Information of NGAP. */
export function historyOnLeaving(ue: UeContext, now: number, cause?: Cause): UEHistoryInformation {
  const { nr, eUtra } = targetCgi(ue.cell);
  const tenths = Math.min(40950, Math.max(0, Math.floor((now - ue.since) / 100)));
  const radioNetwork = HANDOVER_CAUSES.get(cause?.radioNetwork);
  const psCells = psCellsSince(ue.secondaryReports ?? [], ue.since);
  const ngRANCell = ngap.encodeType('LastVisitedNGRANCellInformation', {
    globalCellID: nr
      ? { nrCGI: { plmnIdentity: nr.plmnId, nrCellIdentity: nr.nrCI } }
      : { eutraCGI: { plmnIdentity: eUtra?.plmnId ?? 0, eutraCellIdentity: eUtra?.eUtraCI ?? 0 } },
    cellType: { cellSize: 'medium' },
    timeUEStayedInCell: Math.floor(tenths / 10),
    timeUEStayedInCellEnhancedGranularity: tenths,
    hoCauseValue: radioNetwork && { radioNetwork },
    lastVisitedPSCellList: psCells.length > 0 ? psCells : undefined,
  });
  return [{ ngRANCell: ngRANCell.slice() }, ...ue.history].slice(0, MAX_CELLS);
}
