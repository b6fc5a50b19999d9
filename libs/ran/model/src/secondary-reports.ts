/** What secondary nodes have told their master about a UE. It is in the UE context, so that it outlives their associations. */
import type { Ref } from '@xnplane/engine';
import type { LastVisitedPSCellInformation } from '@xnplane/ngap';
import type { GlobalNGRANCellID, QMCConfigInfo } from '@xnplane/xnap';
import type { NodeName } from './names.ts';

export interface SecondaryReport {
  /** The association, and when it began. */
  readonly ref: Ref;
  readonly since: number;
  readonly neighbour: NodeName;
  /** Its latest SCG history, with the latest PSCell first, and when that came. */
  readonly history?: { readonly psCells: readonly LastVisitedPSCellInformation[]; readonly at: number } | undefined;
  /** What it gave for the analysis of the PSCell change by which the UE leaves it. */
  readonly sourcePsCell?: GlobalNGRANCellID | undefined;
  readonly snMobilityInformation?: number | undefined;
  /** Its QoE measurement configurations, for the node that follows it. */
  readonly qmc?: QMCConfigInfo | undefined;
  /** The association that has taken over from it. */
  readonly successor?: Ref | undefined;
}

/** maxnoofPSCellsPerPrimaryCellinUEHistoryInfo. */
const MAX_PSCELLS = 8;

/** The PSCells that the UE has had since it came into its PCell at `arrival`, the latest first. */
export function psCellsSince(reports: readonly SecondaryReport[], arrival: number): LastVisitedPSCellInformation[] {
  const visits = reports.flatMap(({ since, history }) => {
    let next = history?.at ?? 0;
    return (history?.psCells ?? []).flatMap((psCell) => {
      const until = next;
      next -= psCell.timeStay * 100;
      if (since >= arrival) return [{ psCell, until }];
      // A secondary that has stayed through a change of PCell also reports the time before it.
      const timeStay = Math.min(psCell.timeStay, Math.floor((until - arrival) / 100));
      return until > arrival ? [{ psCell: { ...psCell, timeStay }, until }] : [];
    });
  });
  return visits
    .sort((a, b) => b.until - a.until)
    .slice(0, MAX_PSCELLS)
    .map(({ psCell }) => psCell);
}
