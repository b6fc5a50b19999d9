/** 8.2.5.2: what the AMF has said about paging a UE goes into RAN PAGING whenever the node has it. */
import { type FromAmf, pick } from '@xnplane/ran';
import type { RANPaging } from '@xnplane/xnap';

export function pagingIesOf(fromAmf: FromAmf | undefined): Partial<RANPaging> {
  const core = fromAmf?.coreNetworkAssistanceInformationForInactive;
  if (core === undefined) return {};
  const { eutraPagingeDRXInformation: eutra, nrPagingeDRXInformation: nr, peipsassistanceInformation: peips } = core;
  const capability = pick(core.ueRadioCapabilityForPaging ?? {}, [
    'ueRadioCapabilityForPagingOfNR',
    'ueRadioCapabilityForPagingOfEUTRA',
  ]);
  // Each value is built anew, since NGAP's extensions of it mean nothing in XnAP.
  return {
    ...pick(core, ['ueSpecificDRX', 'extendedUEIdentityIndexValue', 'hashedUEIdentityIndexValue']),
    eutraPagingeDRXInformation: eutra && {
      eutrapagingEDRXCycle: eutra.eutraPagingEDRXCycle,
      eutrapagingTimeWindow: eutra.eutraPagingTimeWindow,
    },
    nrPagingeDRXInformation: nr && pick(nr, ['nrPagingEDRXCycle', 'nrPagingTimeWindow']),
    peipsassistanceInformation: peips && pick(peips, ['cnsubgroupID']),
    ueRadioCapabilityForPaging: Object.keys(capability).length > 0 ? capability : undefined,
  };
}
