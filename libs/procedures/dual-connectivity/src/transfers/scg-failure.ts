/**
 * SCG Failure Information Report and SCG Failure Transfer (TS 38.423 8.3.17, 8.3.18).
 *
 *   SCG FAILURE INFORMATION REPORT ──▶
 *   ◀── SCG FAILURE TRANSFER                if the cause may lie in another node
 */

import { Rejection } from '@xnplane/engine';
import { ues } from '@xnplane/ran';
import { about } from '../association/leg.ts';
import { scgFailureReported, scgFailureTransferred } from './host-contract.ts';
import { transfer } from './transfer.ts';

export const scgFailureReport = transfer({
  message: 'ScgFailureInformationReport',
  sender: 'master',
  // 8.3.17.2: what the secondary gave for this purpose, or else what its predecessor gave for the change to it.
  defaults({ ue, snMobilityInformation, sourcePsCell }, self) {
    const predecessor = self.get(ues, ue)?.secondaryReports?.find(({ successor }) => successor === self.ref);
    return {
      snMobilityInformation: snMobilityInformation ?? predecessor?.snMobilityInformation,
      sourcePSCellCGI: sourcePsCell ?? predecessor?.sourcePsCell,
    };
  },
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
    if (!leg.scgFailure) throw new Rejection('wrong-state', 'the master has reported no SCG failure');
    return { scgFailure: undefined };
  },
  received(leg, _, self) {
    self.tell(scgFailureTransferred, { ...about(leg, self), report: leg.scgFailure });
    return { scgFailure: undefined };
  },
});
