/** The LTM part of a target's HANDOVER REQUEST ACKNOWLEDGE (8.2.1.2). */

import type { Step } from '@xnplane/engine';
import { type CellName, measuredArfcn, ownCell } from '@xnplane/ran';
import type { HandoverRequest, HandoverRequestAcknowledge, SSBInformation } from '@xnplane/xnap';
import type { LtmCandidate } from './host-contract.ts';

export interface LtmAsked {
  readonly proposedIds: readonly number[] | undefined;
  readonly measurementCsiRs: boolean;
  readonly acquisitionCsiRs: boolean;
  readonly earlySync: boolean;
}

export function ltmAskedIn(request: HandoverRequest): LtmAsked | undefined {
  const ltm = request.ltmHandoverInformationRequest;
  return (
    ltm && {
      proposedIds: ltm.proposedLTMNoSecurityChangeIDList,
      measurementCsiRs: ltm.requestForCSIRSResourceConfigForLayer1Measurements === 'true',
      acquisitionCsiRs: ltm.requestForCSIRSResourceConfigForEarlyCSIAcquisition === 'true',
      earlySync: request.earlySyncInformationRequest !== undefined,
    }
  );
}

export function ltmAcknowledge(
  step: Step,
  cell: CellName,
  asked: LtmAsked,
  host: LtmCandidate,
): Pick<HandoverRequestAcknowledge, 'ltmHandoverInformationRequestAcknowledge' | 'earlySyncInformationResponse'> {
  const allowedIds = asked.proposedIds ?? [host.noSecurityChangeId ?? 1];
  return {
    ltmHandoverInformationRequestAcknowledge: {
      ssbInformation: host.ssbs ?? ssbsOf(step, cell),
      tciStateConfigurationList: host.tciStates,
      ltmCandidateConfiguration: host.configuration,
      ltmNoSecurityChangeID: allowedIds.find((id) => id === host.noSecurityChangeId) ?? allowedIds[0] ?? 1,
      completeCandidateConfigurationIndicator: host.complete ? 'complete' : undefined,
      csiRSResourceConfigurationForLayer1Measurements: asked.measurementCsiRs ? host.measurementCsiRs : undefined,
      csiRSResourceConfigurationForEarlyCSIAcquisition: asked.acquisitionCsiRs ? host.acquisitionCsiRs : undefined,
      ltmcfraResourceInformation: host.cfra,
    },
    earlySyncInformationResponse: asked.earlySync ? host.earlySync : undefined,
  };
}

function ssbsOf(step: Step, name: CellName): SSBInformation {
  const cell = ownCell(step, name);
  const { pci = 0, scsKhz = 15 } = cell ?? {};
  const ssbConfig = {
    ssbFreqInfo: cell ? measuredArfcn(cell) : 0,
    // An SSB has no spacing of 60 kHz, and the IE none above 240 kHz.
    ssbSubcarrierSpacing: scsKhz === 15 ? 'kHz15' : scsKhz <= 60 ? 'kHz30' : 'kHz120',
    ssbTransmitPower: 0,
    ssbPeriodicity: 'ms20',
    ssbHalfFrameOffset: 0,
    ssbSFNOffset: 0,
  } as const;
  return [{ pci, ssbConfig }];
}
