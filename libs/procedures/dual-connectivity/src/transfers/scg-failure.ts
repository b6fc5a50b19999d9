/**
 * SCG Failure Information Report and SCG Failure Transfer (TS 38.423 8.3.17, 8.3.18).
 *
 *   SCG FAILURE INFORMATION REPORT ──▶
 *   ◀── SCG FAILURE TRANSFER                if the cause may lie in another node
 */
import { indication } from '@xnplane/engine';
import { cellNameSchema, globalCellId } from '@xnplane/ran';
import { octets } from '@xnplane/signalling';
import type { ScgFailureInformationReport } from '@xnplane/xnap';
import { demand } from '../association/causes.ts';
import { about } from '../association/leg.ts';
import type { Subject } from '../host-contract.ts';
import { transfer, transferCommand } from './transfer.ts';

export const scgFailureReported = indication<Subject & { readonly report: ScgFailureInformationReport }>(
  'scgFailureReported',
);

/** `report` is the one that the secondary answers, if the master sent any. */
export const scgFailureTransferred = indication<
  Subject & { readonly report?: Partial<ScgFailureInformationReport> | undefined }
>('scgFailureTransferred');

export const scgFailureReport = transfer({
  message: 'ScgFailureInformationReport',
  sender: 'master',
  // 8.3.17.2: what the secondary once gave for this purpose goes back to it.
  defaults: ({ snMobilityInformation, sourcePsCell }) => ({ snMobilityInformation, sourcePSCellCGI: sourcePsCell }),
  sending: (_, scgFailure) => ({ scgFailure }),
  received(leg, report, self) {
    self.tell(scgFailureReported, { ...about(leg, self), report });
    return { scgFailure: report };
  },
});

export const scgFailureTransfer = transfer({
  message: 'ScgFailureTransfer',
  sender: 'secondary',
  sending({ leg }) {
    demand(leg.scgFailure, 'the master has reported no SCG failure', 'wrong-state');
    return { scgFailure: undefined };
  },
  received(leg, _, self) {
    self.tell(scgFailureTransferred, { ...about(leg, self), report: leg.scgFailure });
    return { scgFailure: undefined };
  },
});

export const reportScgFailure = transferCommand(
  'reportScgFailure',
  scgFailureReport,
  { rrcReport: octets, sourcePsCell: cellNameSchema.optional(), failedPsCell: cellNameSchema.optional() },
  ({ rrcReport, sourcePsCell, failedPsCell }) => ({
    scgFailureReportContainer: rrcReport,
    ...(sourcePsCell !== undefined && { sourcePSCellCGI: globalCellId(sourcePsCell) }),
    failedPSCellCGI: failedPsCell === undefined ? undefined : globalCellId(failedPsCell),
  }),
);

export const transferScgFailure = transferCommand('transferScgFailure', scgFailureTransfer, {}, () => ({}));
