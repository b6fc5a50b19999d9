/**
 * The reports that this node sends. `received.ts` names their clauses.
 *
 *   report ──▶                     there is no answer, so the command is done once it is sent
 */

import { Rejection } from '@xnplane/engine';
import { globalCellId, requireUe, same } from '@xnplane/ran';
import type { InitiatingConditionFailureIndication, UERLFReportContainer } from '@xnplane/xnap';
import { interfaceCommand, requireOwnCell } from '../interface/interface-command.ts';
import { anyCellId, some } from '../interface/values.ts';
import {
  indicateAccessAndMobilitySchema,
  indicateCliSchema,
  indicateFailureSchema,
  indicateScgFailureSchema,
  type RlfReport,
  reportHandoverSchema,
  sendPrivateMessageSchema,
} from './host-contract.ts';

function rlfContainer(report: RlfReport): UERLFReportContainer {
  return 'nr' in report ? { nrUERLFReportContainer: report.nr } : { lteUERLFReportContainer: report.lte };
}

export const indicateFailure = interfaceCommand()(
  'indicateFailure',
  indicateFailureSchema,
  ({ reestablishment, rlfReport, after }, { link, neighbour }, step) => {
    const send = (initiatingConditionFailureIndication: InitiatingConditionFailureIndication): void =>
      step.sendOn(link, 'FailureIndication', { initiatingConditionFailureIndication });
    if (rlfReport && !reestablishment) {
      const report = { uerlfReportContainer: rlfContainer(rlfReport) };
      if (after === 'setup')
        send({ rrcSetup: { rrrcSetupInitiatedReporting: { rrcSetupReportingWithUERLFReport: report } } });
      else send({ rrcReestab: { rrrcReestabInitiatedReporting: { rrcReestabReportingWithUERLFReport: report } } });
      return;
    }
    if (rlfReport || !reestablishment || after === 'setup')
      throw new Rejection('invalid', 'give either reestablishment, or rlfReport and how the UE came back');
    const { cell, pci, cRnti, shortMacI, cause } = reestablishment;
    requireOwnCell(step, cell);
    const rrcReestabReportingWoUERLFReport = {
      failureCellPCI: neighbour.startsWith('gnb:') ? { nr: pci } : { eUtra: pci },
      reestabCellCGI: globalCellId(cell),
      cRNTI: cRnti,
      shortMACI: shortMacI,
      rrcConnReestabIndicator: cause,
    };
    send({ rrcReestab: { rrrcReestabInitiatedReporting: { rrcReestabReportingWoUERLFReport } } });
  },
);

export const reportHandover = interfaceCommand()(
  'reportHandover',
  reportHandoverSchema,
  (input, { link, neighbour }, step) => {
    const origin = input.ue === undefined ? undefined : requireUe(step, input.ue).origin;
    const said = origin?.neighbour === neighbour ? origin : undefined;
    const report = {
      handoverReportType: input.type,
      handoverCause: input.cause,
      sourceCellCGI: globalCellId(input.sourceCell),
      targetCellCGI: globalCellId(input.targetCell),
      reEstablishmentCellCGI: input.reestablishmentCell ? anyCellId(input.reestablishmentCell) : undefined,
      targetCellinEUTRAN: input.targetCellInEutran,
      mobilityInformation: said?.mobilityInformation,
      choConfiguration: said?.choConfiguration,
      uerlfReportContainer: input.rlfReport && rlfContainer(input.rlfReport),
      ...input.ies,
    };
    if ((report.handoverReportType === 'hoToWrongCell') !== (report.reEstablishmentCellCGI !== undefined))
      throw new Rejection('invalid', 'reestablishmentCell goes with the type hoToWrongCell, and with no other');
    if ((report.handoverReportType === 'intersystempingpong') !== (report.targetCellinEUTRAN !== undefined))
      throw new Rejection('invalid', 'targetCellInEutran goes with the type intersystempingpong, and with no other');
    step.sendOn(link, 'HandoverReport', report);
  },
);

function requireContent(ies: object): void {
  if (same(ies, {})) throw new Rejection('invalid', 'there is nothing to report');
}

export const indicateAccessAndMobility = interfaceCommand()(
  'indicateAccessAndMobility',
  indicateAccessAndMobilitySchema,
  (input, { link }, step) => {
    const report = {
      raReport: some(input.raReports.map((raReport) => ({ raReport }))),
      successfulHOReportInformation: some(
        input.successfulHandoverReports.map((successfulHOReport) => ({ successfulHOReport })),
      ),
      successfulPSCellChangeReportInformation: some(
        input.successfulPsCellChangeReports.map((successfulPSCellChangeReport) => ({ successfulPSCellChangeReport })),
      ),
      dllbtFailureInformationList: some(
        input.dlLbtFailures.map(({ sourceId, count }) => ({
          ueAssistantIdentifier: sourceId,
          numberOfDLLBTFailures: count,
        })),
      ),
      ...input.ies,
    };
    requireContent(report);
    step.sendOn(link, 'AccessAndMobilityIndication', report);
  },
);

export const indicateScgFailure = interfaceCommand()(
  'indicateScgFailure',
  indicateScgFailureSchema,
  ({ targetId, report, type }, { link }, step) =>
    step.sendOn(link, 'SCGFailureIndication', {
      targetNGRANnodeUEXnAPID: targetId,
      scgFailureReportContainer: report,
      failureType: type,
    }),
);

export const indicateCli = interfaceCommand()(
  'indicateCli',
  indicateCliSchema,
  ({ cells, needsSrsResources }, { link }, step) => {
    const flag = (set: boolean | undefined): 'true' | undefined => (set ? 'true' : undefined);
    const results = cells.map(({ cell, ssbIndex, csiRsResource, mitigate }) => ({
      cellID: globalCellId(cell),
      ssbIndex,
      nzpCSIRSResourceIndication: csiRsResource,
      cliMitigationIndication: flag(mitigate),
    }));
    const report = { cliMeasurementResultList: some(results), srsResourceIndication: flag(needsSrsResources) };
    requireContent(report);
    step.sendOn(link, 'CLIIndication', report);
  },
);

export const sendPrivateMessage = interfaceCommand()(
  'sendPrivateMessage',
  sendPrivateMessageSchema,
  ({ ies }, { link }, step) => step.sendOn(link, 'PrivateMessage', { privateIEs: ies }),
);
