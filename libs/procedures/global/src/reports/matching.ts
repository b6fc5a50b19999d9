/**
 * Finds the recent handovers that a neighbour's report is about. Each mobility partition remembers its own, so the
 * report goes from one partition to the next, and the last tells the host. No machine has to wait for them.
 */

import { type Indication, indication, internalMessage, type Step } from '@xnplane/engine';
import { type CellName, type NodeName, type RecentHandover, recentHandovers, type UeId } from '@xnplane/ran';
import type { Matched } from './host-contract.ts';

const MAX_MATCHES = 16;

/** A handover matches if it agrees with all that is given. */
export interface Criteria {
  readonly role?: RecentHandover['role'] | undefined;
  readonly neighbours?: readonly NodeName[] | undefined;
  readonly localIds?: readonly number[] | undefined;
  readonly sourceCell?: CellName | undefined;
  readonly targetCell?: CellName | undefined;
  readonly mobilityInformation?: number | undefined;
  /** A UE that this node holds. Its handovers match whatever `radio` says. */
  readonly ue?: UeId | undefined;
  /** The UE's C-RNTI in one of these cells of ours. A handover that knows none matches, unless `exact` is set. */
  readonly radio?: { readonly cRnti: number; readonly cells: readonly CellName[]; readonly exact: boolean } | undefined;
}

const COMPARED = ['role', 'sourceCell', 'targetCell', 'mobilityInformation'] as const;

function fits(handover: RecentHandover, clues: Criteria): boolean {
  return (
    COMPARED.every((key) => clues[key] === undefined || clues[key] === handover[key]) &&
    (clues.localIds?.includes(handover.localId) ?? true) &&
    (clues.neighbours?.includes(handover.neighbour) ?? true) &&
    (handover.ue === clues.ue || fitsRadio(handover, clues))
  );
}

function fitsRadio({ role, sourceCell = '', targetCell, cRnti }: RecentHandover, { radio }: Criteria): boolean {
  if (radio === undefined) return true;
  if (!radio.cells.includes(role === 'source' ? sourceCell : targetCell)) return false;
  return cRnti === undefined ? !radio.exact : cRnti === radio.cRnti;
}

interface Search {
  readonly indication: string;
  readonly payload: Matched;
  readonly clues: Criteria;
}

export const matchReport = internalMessage<Search>('match-report', ({ payload: before, ...rest }, step) => {
  const here = recentHandovers(step).filter((handover) => fits(handover, rest.clues));
  const handovers = [...before.handovers, ...here].sort((a, b) => b.at - a.at).slice(0, MAX_MATCHES);
  const payload = { ...before, handovers };
  const partitions = step.topology.all('mobility');
  const next = partitions[partitions.indexOf(step.partition) + 1];
  if (next) step.post(matchReport, next, { ...rest, payload });
  else step.tell(indication(rest.indication), payload);
});

/** Tells the host, with the handovers that fit. Without criteria there is nothing to look for. */
export function tellMatched<Payload extends Matched>(
  step: Step,
  told: Indication<Payload>,
  report: Omit<Payload, 'handovers'>,
  clues: Criteria | undefined,
): void {
  const payload = { ...report, handovers: [] as Matched['handovers'] } as Payload;
  const [first] = step.topology.all('mobility');
  if (clues && first) step.post(matchReport, first, { indication: told.name, payload, clues });
  else step.tell(told, payload);
}
