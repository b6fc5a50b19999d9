/** Keeps what a secondary tells its master for later nodes (8.3.3.2, 8.3.4.2, 8.3.5.2, 8.3.6.2, 8.3.7.2). */

import type { Self } from '@xnplane/engine';
import {
  historyOnLeaving,
  psCellsIn,
  type SecondaryReport,
  same,
  type UeContext,
  type UeId,
  ues,
  updateUe,
} from '@xnplane/ran';
import type { SNodeChangeRequired, UEHistoryInformation } from '@xnplane/xnap';
import { orNone, present, unlessEmpty } from '../state/lists.ts';
import type { MasterSide } from './state.ts';

/** The UE's history has room for as many PSCells. */
const MAX_REPORTS = 8;

/** The IEs that are kept, whichever message of the secondary carries them. */
type Reported = Pick<
  SNodeChangeRequired,
  'scgueHistoryInformation' | 'snMobilityInformation' | 'sourceSNToTargetSNQMCInfo'
>;

/** Changes this association's report in the UE context. */
export function updateReport(ue: UeId, changes: Partial<SecondaryReport>, self: Self): void {
  const { ref, neighbour } = self;
  const reports = self.get(ues, ue)?.secondaryReports ?? [];
  const before = reports.find((report) => report.ref === ref);
  if (!before && !unlessEmpty({ ...changes, successor: undefined })) return;
  const after = { ref, neighbour, since: self.instance(ref)?.since ?? self.now, ...before, ...changes };
  if (same(before, after)) return;
  const all = before ? reports.map((report) => (report === before ? after : report)) : [after, ...reports];
  updateUe(self, ue, () => ({ secondaryReports: all.slice(0, MAX_REPORTS) }));
}

/** Call it with each message of the secondary that can have one of the IEs. */
export function takeReport(leg: MasterSide, message: Reported, self: Self): MasterSide {
  const { scgueHistoryInformation: scgHistory, snMobilityInformation, sourceSNToTargetSNQMCInfo: qmc } = message;
  const history = scgHistory && { psCells: psCellsIn(scgHistory), at: self.now };
  updateReport(leg.ue, present({ history, snMobilityInformation, qmc }), self);
  return { ...leg, ...present({ scgHistory, snMobilityInformation }) };
}

/** What the secondary said of a change that has not come about must not describe a later one. */
export function forgetChange({ ue }: MasterSide, self: Self): void {
  updateReport(ue, { sourcePsCell: undefined, snMobilityInformation: undefined }, self);
}

/** For a new secondary. PSCells are listed under their PCell, so the present cell is on top once it has had any. */
export function historyForSecondary(ue: UeContext, now: number): UEHistoryInformation | undefined {
  return ue.secondaryReports?.some(({ history }) => history) ? historyOnLeaving(ue, now) : orNone(ue.history);
}
