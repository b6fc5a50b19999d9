import { indication, operationalLinks, type Self } from '@xnplane/engine';
import { dropNeighbourLink, type NodeName, type ServedCell, storeNeighbour } from '@xnplane/ran';
import type { XnSetupResponse } from '@xnplane/xnap';

export const neighbourUp = indication<{ readonly neighbour: NodeName; readonly cells: number }>('neighbourUp');
export const neighbourDown = indication<{ readonly neighbour: NodeName; readonly reason: string }>('neighbourDown');

export function servedCells({ listOfServedCellsNR = [], listOfServedCellsEUTRA = [] }: XnSetupResponse): ServedCell[] {
  return [...listOfServedCellsNR.map((nr) => ({ nr })), ...listOfServedCellsEUTRA.map((eutra) => ({ eutra }))];
}

/** Makes the link operational from message `seq` on, with what the neighbour said in a request or a response. */
export function bringUp(self: Self, name: NodeName, said: XnSetupResponse, seq: number): void {
  const {
    globalNGRANNodeID: id,
    listOfServedCellsNR,
    listOfServedCellsEUTRA,
    criticalityDiagnostics,
    ieLayout,
    unknownAdditions,
    ...details
  } = said;
  if (self.get(operationalLinks, self.link)?.neighbour !== name) {
    takeDown(self, 'replaced');
    self.put(operationalLinks, self.link, { neighbour: name, since: seq });
  }
  const cells = servedCells(said);
  storeNeighbour(self, self.link, { name, id, details }, cells);
  self.tell(neighbourUp, { neighbour: name, cells: cells.length });
}

export function takeDown(self: Self, reason: string): void {
  const neighbour = self.get(operationalLinks, self.link)?.neighbour;
  if (neighbour === undefined) return;
  self.remove(operationalLinks, self.link);
  if (dropNeighbourLink(self, neighbour, self.link)) self.tell(neighbourDown, { neighbour, reason });
}
