/**
 * The reports that a neighbour sends without being asked, and that have no answer: Failure Indication (TS 38.423
 * 8.4.7), Handover Report (8.4.8), Access And Mobility Indication (8.4.12), CLI Indication (8.4.15), SCG Failure
 * Indication (8.4.16), and PRIVATE MESSAGE.
 *
 *   ──▶ report                     the host is told
 */

import { type Definition, receiver, type Step, type TnlAssociationId } from '@xnplane/engine';
import { cellNameOfGlobalId, type NodeName, ownCells, rntiKeys, uesByRnti } from '@xnplane/ran';
import { interfaceServing, interfacesOn } from '../interface/instances.ts';
import {
  accessAndMobilityIndicated,
  cliIndicated,
  failureIndicated,
  handoverReported,
  privateMessageReceived,
  scgFailureIndicated,
} from './host-contract.ts';
import { type Criteria, matchReport, tellMatched } from './matching.ts';

const failure = receiver('FailureIndication', ({ link, neighbour, ies: report }, step) => {
  const reporting = report.initiatingConditionFailureIndication.rrcReestab?.rrrcReestabInitiatedReporting;
  const attempt = reporting?.rrcReestabReportingWoUERLFReport;
  // With an RLF Report instead, the UE's identity is inside RRC, which is the host's to read.
  if (attempt === undefined) {
    tellMatched(step, failureIndicated, { neighbour, ue: undefined, report }, undefined);
    return;
  }
  const { failureCellPCI, cRNTI: cRnti, reestabCellCGI } = attempt;
  const pci = step.config.node.type === 'gnb' ? failureCellPCI.nr : failureCellPCI.eUtra;
  const cells = ownCells(step).flatMap((cell) => (cell.pci === pci ? [cell.name] : []));
  const keys = cells.map((cell) => rntiKeys.inCell(cell, cRnti));
  step.store.prefetch(uesByRnti, keys);
  const [ue] = keys.flatMap((key) => step.get(uesByRnti, key) ?? []);
  const sender = interfaceServing(step, link, cellNameOfGlobalId(reestabCellCGI))?.neighbour ?? neighbour;
  const criteria = cells.length > 0 ? { ue, radio: { cRnti, cells, exact: true } } : undefined;
  tellMatched(step, failureIndicated, { neighbour: sender, ue, report }, criteria);
});

const handover = receiver('HandoverReport', ({ link, neighbour, ies: report }, step) => {
  const {
    handoverReportType: type,
    sourceCellCGI,
    targetCellCGI,
    mobilityInformation,
    sourceCellCRNTI: cRnti,
  } = report;
  const sourceCell = sourceCellCGI && cellNameOfGlobalId(sourceCellCGI);
  const targetCell = targetCellCGI && cellNameOfGlobalId(targetCellCGI);
  const sender = interfaceServing(step, link, targetCell ?? '')?.neighbour ?? neighbour;
  let criteria: Criteria | undefined;
  if (sourceCell && targetCell && (type === 'hoTooEarly' || type === 'hoToWrongCell')) {
    const radio = cRnti === undefined ? undefined : { cRnti, cells: [sourceCell], exact: false };
    criteria = { role: 'source', sourceCell, targetCell, mobilityInformation, radio };
  }
  // 8.4.8.2: here it is we who were the candidate. A ping-pong is about a handover to another system, not over Xn.
  if (targetCell && type === 'tooLateCHOwithcandidateSCG')
    criteria = { role: 'target', targetCell, mobilityInformation, neighbours: neighboursOn(step, link) };
  tellMatched(step, handoverReported, { neighbour: sender, report }, criteria);
});

function neighboursOn(step: Step, link: TnlAssociationId): NodeName[] {
  return interfacesOn(step, link).map(({ neighbour }) => neighbour);
}

function byOurIds(
  step: Step,
  link: TnlAssociationId,
  role: Criteria['role'],
  ids: readonly (number | undefined)[],
): Criteria | undefined {
  const localIds = ids.filter((id) => id !== undefined);
  return localIds.length > 0 ? { role, localIds, neighbours: neighboursOn(step, link) } : undefined;
}

export const receivedReportDefinitions: readonly Definition[] = [
  matchReport,
  failureIndicated,
  handoverReported,
  accessAndMobilityIndicated,
  scgFailureIndicated,
  cliIndicated,
  privateMessageReceived,
  failure,
  handover,
  receiver('AccessAndMobilityIndication', ({ link, neighbour, ies: report }, step) => {
    // 9.2.3.174: the id is the one that the source allocated.
    const ids = report.dllbtFailureInformationList?.map((item) => item.ueAssistantIdentifier) ?? [];
    tellMatched(step, accessAndMobilityIndicated, { neighbour, report }, byOurIds(step, link, 'source', ids));
  }),
  receiver('SCGFailureIndication', ({ link, neighbour, ies: report }, step) => {
    const criteria = byOurIds(step, link, 'target', [report.targetNGRANnodeUEXnAPID]);
    tellMatched(step, scgFailureIndicated, { neighbour, report }, criteria);
  }),
  receiver('CLIIndication', ({ neighbour, ies: report }, step) => step.tell(cliIndicated, { neighbour, report })),
  receiver('PrivateMessage', ({ neighbour, ies }, step) =>
    step.tell(privateMessageReceived, { neighbour, ies: ies.privateIEs }),
  ),
];
