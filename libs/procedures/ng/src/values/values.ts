/** The values that NGAP and XnAP hold in different forms. */
import { bitString, CodecError } from '@xnplane/aper';
import type { Step } from '@xnplane/engine';
import type * as Ng from '@xnplane/ngap';
import { ngap } from '@xnplane/ngap';
import {
  type CellName,
  cellName,
  type NodeName,
  networksOfOwnCell,
  ownCell,
  plmnIdentity,
  servingAccess,
  targetCgi,
  transportAddress,
  type UeContext,
} from '@xnplane/ran';
import { fromNgapBitmap, toNgapBitmap } from '@xnplane/signalling';
import type * as Xn from '@xnplane/xnap';
import ipaddr from 'ipaddr.js';

export function ngapNodeId(name: NodeName): Ng.GlobalRANNodeID {
  const [type, plmn = '', ...numbers] = name.split(':');
  const [id = 0, bits = 0] = numbers.map(Number);
  if (type === 'gnb')
    return { globalGNBID: { plmnIdentity: plmnIdentity(plmn), gnbID: { gnbID: bitString(id, bits) } } };
  const ngENBID =
    bits === 20 ? { macroNgENBID: id } : bits === 18 ? { shortMacroNgENBID: id } : { longMacroNgENBID: id };
  return { globalNgENBID: { plmnIdentity: plmnIdentity(plmn), ngENBID } };
}

export function ngapCgi(cell: CellName): Ng.NGRANCGI {
  const { nr, eUtra } = targetCgi(cell);
  return nr
    ? { nrCGI: { plmnIdentity: nr.plmnId, nrCellIdentity: nr.nrCI } }
    : { eutraCGI: { plmnIdentity: eUtra?.plmnId ?? 0, eutraCellIdentity: eUtra?.eUtraCI ?? 0 } };
}

/** '' for a kind of cell that a later release adds. */
export function cellNameOfNgapCgi({ nrCGI, eutraCGI }: Ng.NGRANCGI): CellName {
  if (nrCGI) return cellName({ nr: { plmnId: nrCGI.plmnIdentity, nrCI: nrCGI.nrCellIdentity } });
  return eutraCGI ? cellName({ eUtra: { plmnId: eutraCGI.plmnIdentity, eUtraCI: eutraCGI.eutraCellIdentity } }) : '';
}

/** In a cell of several networks, the tracking area and the NID are those of the network that serves the UE. */
export function userLocation(step: Step, cell: CellName, ue: UeContext | undefined): Ng.UserLocationInformation {
  const { nrCGI, eutraCGI } = ngapCgi(cell);
  const own = ownCell(step, cell);
  const network = ue ? servingAccess(step, { ...ue, cell }) : own && networksOfOwnCell(own)[0];
  const servingNid = ue?.stored.mrl?.npnMobilityInformation?.snpnMobilityInformation?.servingNID;
  const nid = network?.nids?.find((one) => one === servingNid) ?? network?.nids?.[0];
  const tai = { plmnIdentity: network?.plmn ?? plmnIdentity(step.config.node.plmn), tac: network?.tac ?? 0 };
  return nrCGI
    ? { userLocationInformationNR: { nrCGI, tai, ...(nid !== undefined && { nid }) } }
    : { userLocationInformationEUTRA: { eutraCGI: eutraCGI as Ng.EUTRACGI, tai } };
}

export function ngapCapabilities(xn: Xn.UESecurityCapabilities): Ng.UESecurityCapabilities {
  return {
    nrencryptionAlgorithms: toNgapBitmap(xn.nrEncyptionAlgorithms),
    nrintegrityProtectionAlgorithms: toNgapBitmap(xn.nrIntegrityProtectionAlgorithms),
    eutraencryptionAlgorithms: toNgapBitmap(xn.eUtraEncyptionAlgorithms),
    eutraintegrityProtectionAlgorithms: toNgapBitmap(xn.eUtraIntegrityProtectionAlgorithms),
  };
}

export function xnapCapabilities(ng: Ng.UESecurityCapabilities): Xn.UESecurityCapabilities {
  return {
    nrEncyptionAlgorithms: fromNgapBitmap(ng.nrencryptionAlgorithms),
    nrIntegrityProtectionAlgorithms: fromNgapBitmap(ng.nrintegrityProtectionAlgorithms),
    eUtraEncyptionAlgorithms: fromNgapBitmap(ng.eutraencryptionAlgorithms),
    eUtraIntegrityProtectionAlgorithms: fromNgapBitmap(ng.eutraintegrityProtectionAlgorithms),
  };
}

export function ngapProtection({ maximumIPdatarate: rate, ...xn }: Xn.SecurityIndication): Ng.SecurityIndication {
  return {
    integrityProtectionIndication: xn.integrityProtectionIndication,
    confidentialityProtectionIndication: xn.confidentialityProtectionIndication,
    maximumIntegrityProtectedDataRateUL: rate && ngapRate(rate.maxIPrateUL),
    maximumIntegrityProtectedDataRateDL: rate?.maxIPrateDL && ngapRate(rate.maxIPrateDL),
  };
}

export function xnapProtection(ng: Ng.SecurityIndication): Xn.SecurityIndication {
  const { maximumIntegrityProtectedDataRateUL: ul, maximumIntegrityProtectedDataRateDL: dl } = ng;
  return {
    integrityProtectionIndication: ng.integrityProtectionIndication,
    confidentialityProtectionIndication: ng.confidentialityProtectionIndication,
    maximumIPdatarate: ul && { maxIPrateUL: xnapRate(ul), maxIPrateDL: dl && xnapRate(dl) },
  };
}

const ngapRate = (rate: Xn.MaxIPrate): Ng.MaximumIntegrityProtectedDataRate =>
  rate === 'bitrate64kbs' ? rate : 'maximum-UE-rate';
const xnapRate = (rate: Ng.MaximumIntegrityProtectedDataRate): Xn.MaxIPrate =>
  rate === 'bitrate64kbs' ? rate : 'max-UErate';

/** XnAP carries an NG-RAN cell of the history as bytes, which may not decode. Such a cell is left out. */
export function ngapHistory(history: Xn.UEHistoryInformation): Ng.UEHistoryInformation {
  return history.flatMap(({ ngRANCell, eUTRANCell: eutranCell, ...other }) => {
    try {
      const ngranCell = ngRANCell && ngap.decodeType('LastVisitedNGRANCellInformation', ngRANCell);
      const cell = ngranCell ? { ngranCell } : eutranCell ? { eutranCell } : other;
      return [{ lastVisitedCellInformation: cell as Ng.LastVisitedCellInformation }];
    } catch (error) {
      if (error instanceof CodecError) return [];
      throw error;
    }
  });
}

export function xnapHistory(history: Ng.UEHistoryInformation): Xn.UEHistoryInformation {
  return history.map(({ lastVisitedCellInformation: { ngranCell, eutranCell, ...other } }) => {
    if (ngranCell) return { ngRANCell: ngap.encodeType('LastVisitedNGRANCellInformation', ngranCell).slice() };
    return eutranCell ? { eUTRANCell: eutranCell } : (other as Xn.LastVisitedCellItem);
  });
}

/** TS 38.414 5.1: an IPv4 address, an IPv6 address, or one of each. Any other length names none. */
export function addressText({ bytes, length }: Ng.TransportLayerAddress): string[] {
  const parts = { 32: [bytes], 128: [bytes], 160: [bytes.subarray(0, 4), bytes.subarray(4)] }[length] ?? [];
  return parts.map((part) => ipaddr.fromByteArray([...part]).toString());
}

/** The address of an AMF, which its name holds. */
export function amfAddress(amf: string): Xn.CPTransportLayerInformation {
  return { endpointIPAddress: transportAddress(amf.slice('amf:'.length, amf.lastIndexOf(':'))) };
}

/** A container is bytes to the message around it, so it may not decode although that has. */
export function containerIn<Name extends keyof Ng.Types>(name: Name, bytes: Uint8Array): Ng.Types[Name] | undefined {
  try {
    return ngap.decodeType(name, bytes);
  } catch (error) {
    if (error instanceof CodecError) return undefined;
    throw error;
  }
}
