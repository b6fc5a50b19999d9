/**
 * The host's side of the reports of `received.ts`.
 *
 *   report ──▶                     there is no answer, so the command is done once it is sent
 */
import { type Definition, Rejection } from '@xnplane/engine';
import { cellNameSchema, cRntiSchema, globalCellId, requireUe, ueIdSchema } from '@xnplane/ran';
import { octets, xnapIes, xnapValue } from '@xnplane/signalling';
import type { InitiatingConditionFailureIndication, UERLFReportContainer } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape, interfaceCommand, requireOwnCell } from '../interface/commands.ts';
import { anyCellId, same, some, ssbIndexSchema } from '../interface/values.ts';

const ueXnapId = xnapValue('NGRANnodeUEXnAPID');
const containers = z.array(octets).max(64).default([]);

/** An RLF-Report of TS 38.331, or of TS 36.331. */
const rlfReportSchema = z.union([z.strictObject({ nr: octets }), z.strictObject({ lte: octets })]);

function rlfContainer(report: z.output<typeof rlfReportSchema>): UERLFReportContainer {
  return 'nr' in report ? { nrUERLFReportContainer: report.nr } : { lteUERLFReportContainer: report.lte };
}

export const indicateFailure = interfaceCommand()(
  'indicateFailure',
  z.strictObject({
    ...addressShape,
    /** What the UE said in its re-establishment request, in our `cell`. `pci` is that of the neighbour's cell. */
    reestablishment: z
      .strictObject({
        cell: cellNameSchema,
        pci: z.int().min(0).max(1007),
        cRnti: cRntiSchema,
        shortMacI: xnapValue('MACI'),
        cause: xnapValue('RRCConnReestabIndicator').optional(),
      })
      .optional(),
    rlfReport: rlfReportSchema.optional(),
    /** How the UE with the RLF Report came back. */
    after: z.enum(['reestablishment', 'setup']).default('reestablishment'),
  }),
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
  z.strictObject({
    ...addressShape,
    type: xnapValue('HandoverReportType'),
    cause: xnapValue('Cause').default({ radioNetwork: 'handover-desirable-for-radio-reasons' }),
    sourceCell: cellNameSchema,
    targetCell: cellNameSchema,
    reestablishmentCell: cellNameSchema.optional(),
    targetCellInEutran: octets.optional(),
    /** A UE that came from the neighbour. What the neighbour said of its handover goes back to it. */
    ue: ueIdSchema.optional(),
    rlfReport: rlfReportSchema.optional(),
    ies: xnapIes('HandoverReport').optional(),
  }),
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
  z.strictObject({
    ...addressShape,
    raReports: containers,
    successfulHandoverReports: containers,
    successfulPsCellChangeReports: containers,
    /** `sourceId` is the UE XnAP ID that the source of the failed handover allocated. */
    dlLbtFailures: z
      .array(z.strictObject({ sourceId: ueXnapId, count: z.int().min(1).max(1000).optional() }))
      .max(64)
      .default([]),
    ies: xnapIes('AccessAndMobilityIndication').optional(),
  }),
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
  z.strictObject({
    ...addressShape,
    /** The UE XnAP ID in the candidate target's acknowledge. */
    targetId: ueXnapId,
    /** The SCGFailureInformation of TS 38.331. */
    report: octets,
    type: xnapValue('FailureType').optional(),
  }),
  ({ targetId, report, type }, { link }, step) =>
    step.sendOn(link, 'SCGFailureIndication', {
      targetNGRANnodeUEXnAPID: targetId,
      scgFailureReportContainer: report,
      failureType: type,
    }),
);

const interferenceSchema = z.strictObject({
  cell: cellNameSchema,
  ssbIndex: ssbIndexSchema.optional(),
  csiRsResource: z.int().min(1).max(64).optional(),
  mitigate: z.boolean().optional(),
});

export const indicateCli = interfaceCommand()(
  'indicateCli',
  z.strictObject({
    ...addressShape,
    cells: z.array(interferenceSchema).max(16384).default([]),
    needsSrsResources: z.boolean().optional(),
  }),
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

const privateIeSchema = z.strictObject({
  id: xnapValue('PrivateIEID'),
  criticality: xnapValue('Criticality').default('ignore'),
  value: octets,
});

export const sendPrivateMessage = interfaceCommand()(
  'sendPrivateMessage',
  z.strictObject({ ...addressShape, ies: z.array(privateIeSchema).min(1).max(65535) }),
  ({ ies }, { link }, step) => step.sendOn(link, 'PrivateMessage', { privateIEs: ies }),
);

export const reportCommandDefinitions: readonly Definition[] = [
  indicateFailure,
  reportHandover,
  indicateAccessAndMobility,
  indicateScgFailure,
  indicateCli,
  sendPrivateMessage,
].flatMap(({ definitions }) => definitions);
