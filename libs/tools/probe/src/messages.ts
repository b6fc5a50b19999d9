/** The valid messages that the probe sends. It takes cell, slice and PLMN from what the node says of itself. */
import { randomBytes } from 'node:crypto';
import { bitString } from '@xnplane/aper';
import type {
  HandoverRequest,
  NRCGI,
  PDUSessionResourcesToBeSetupItem,
  Pdu,
  ResetRequestPartialReleaseList,
  SNSSAI,
  TargetCGI,
  UEContextInfoHORequest,
  XnSetupResponse,
} from '@xnplane/xnap';
import type { Persona } from './settings.ts';
import { conclude } from './verdict.ts';

type Identity = Persona['identity'];

export interface Acquaintance {
  readonly settings: Persona;
  readonly node: XnSetupResponse;
}

export interface UeIds {
  readonly sourceNGRANnodeUEXnAPID: number;
  readonly targetNGRANnodeUEXnAPID: number;
}

const GNB_ID_BITS = 22;
const ARFCN = 632_628;
/** A MeasurementTimingConfiguration (TS 38.331) with one SSB on that frequency, at 30 kHz, every 20 ms. */
const MEASUREMENT_TIMING = Buffer.from('101134e6850200', 'hex');
/** A HandoverPreparationInformation with no UE capabilities. It is the same in TS 38.331 and TS 36.331. */
const EMPTY_PREPARATION = Uint8Array.of(0, 0);
/** 192.0.2.1 is kept for documentation (RFC 5737), so nothing that the node sends there reaches anyone. */
export const NOWHERE = { bytes: Uint8Array.of(192, 0, 2, 1), length: 32 };
const OPERATOR = { misc: 'o-and-M-intervention' } as const;

export function ownCell({ plmn, gnbId }: Identity): NRCGI {
  return { plmnId: plmn, nrCI: gnbId * 2 ** (36 - GNB_ID_BITS) + 1 };
}

export function setupRequest(identity: Identity): Pdu<'XnSetupRequest'> {
  const { plmn, gnbId, tac, amfRegion } = identity;
  const tdd = {
    nrFrequencyInfo: { nrARFCN: ARFCN, frequencyBandList: [{ nrFrequencyBand: 78 }] },
    nrTransmissonBandwidth: { nrscs: 'scs30', nrnrb: 'nrb106' },
  } as const;
  return {
    type: 'XnSetupRequest',
    ies: {
      globalNGRANNodeID: { gnb: { plmnId: plmn, gnbId: { gnbID: bitString(gnbId, GNB_ID_BITS) } } },
      taiSupportList: [{ tac, broadcastPLMNs: [{ plmnId: plmn, taiSliceSupportList: [{ sst: 1 }] }] }],
      amfRegionInformation: [{ plmnID: plmn, amfRegionId: amfRegion }],
      listOfServedCellsNR: [
        {
          servedCellInfoNR: {
            nrPCI: 1007,
            cellID: ownCell(identity),
            tac,
            broadcastPLMN: [plmn],
            nrModeInfo: { tdd },
            measurementTimingConfiguration: MEASUREMENT_TIMING,
            connectivitySupport: { endcSupport: 'not-supported' },
          },
        },
      ],
    },
  };
}

/** Without a list, it is a full Reset. */
export function resetRequest(list?: ResetRequestPartialReleaseList): Pdu<'ResetRequest'> {
  const resetRequestTypeInfo = list ? { partialReset: { ueContextsToBeReleasedList: list } } : { fullReset: {} };
  return { type: 'ResetRequest', ies: { resetRequestTypeInfo, cause: OPERATOR } };
}

export function servedCells({ listOfServedCellsNR = [], listOfServedCellsEUTRA = [] }: XnSetupResponse): {
  cgi: TargetCGI;
  tac: number;
}[] {
  return [
    ...listOfServedCellsNR.map(({ servedCellInfoNR: cell }) => ({ cgi: { nr: cell.cellID }, tac: cell.tac })),
    ...listOfServedCellsEUTRA.map(({ servedCellInfoEUTRA: cell }) => ({
      cgi: { eUtra: cell.eUtraCgi },
      tac: cell.tac,
    })),
  ];
}

export function identityOf({ nr, eUtra }: TargetCGI): number | undefined {
  return nr?.nrCI ?? eUtra?.eUtraCI;
}

export function targetCell({ settings, node }: Acquaintance): TargetCGI {
  return (
    settings.cell ??
    servedCells(node)[0]?.cgi ??
    conclude('inconclusive', 'the node lists no cell: name one with --cell')
  );
}

/** Of one tracking area and PLMN, or of all. */
function slicesOf({ taiSupportList }: XnSetupResponse, tac?: number, plmn?: number): SNSSAI[] {
  return taiSupportList
    .filter((area) => area.tac === (tac ?? area.tac))
    .flatMap((area) => area.broadcastPLMNs.filter(({ plmnId }) => plmnId === (plmn ?? plmnId)))
    .flatMap((one) => [...one.taiSliceSupportList, ...(one.extendedTAISliceSupportList ?? [])]);
}

export function supportedSlice(known: Acquaintance): SNSSAI {
  const target = identityOf(targetCell(known));
  const tac = servedCells(known.node).find(({ cgi }) => identityOf(cgi) === target)?.tac;
  const { sst, sd } = slicesOf(known.node, tac, known.settings.identity.plmn)[0] ?? { sst: 1 };
  return { sst, sd };
}

export function unsupportedSlice({ node }: Acquaintance): SNSSAI {
  const taken = new Set(slicesOf(node).map(({ sd }) => sd));
  let sd = 0xabcdef;
  while (taken.has(sd)) sd--;
  return { sst: 250, sd };
}

export function pduSession(pduSessionId: number, sNSSAI: SNSSAI): PDUSessionResourcesToBeSetupItem {
  const allocationAndRetentionPrio = {
    priorityLevel: 15,
    preEmptionCapability: 'shall-not-trigger-preemption',
    preEmptionVulnerability: 'preemptable',
  } as const;
  const qosCharacteristics = { nonDynamic: { fiveQI: 9 } };
  return {
    pduSessionId,
    sNSSAI,
    pduSessionAMBR: { downlinkSessionAMBR: 10_000_000, uplinkSessionAMBR: 10_000_000 },
    ulNGUTNLatUPF: { gtpTunnel: { tnlAddress: NOWHERE, gtpTeid: pduSessionId } },
    pduSessionType: 'ipv4',
    qosFlowsToBeSetupList: [{ qfi: 1, qosFlowLevelQoSParameters: { qosCharacteristics, allocationAndRetentionPrio } }],
  };
}

/** The first three algorithms of each kind, or none but the null ones. */
export function capabilities(any: boolean): UEContextInfoHORequest['ueSecurityCapabilities'] {
  const bitmap = bitString(any ? 0x7000 : 0, 16);
  return {
    nrEncyptionAlgorithms: bitmap,
    nrIntegrityProtectionAlgorithms: bitmap,
    eUtraEncyptionAlgorithms: bitmap,
    eUtraIntegrityProtectionAlgorithms: bitmap,
  };
}

/** A Last Visited NG-RAN Cell Information (TS 38.413 9.3.1.97): ten seconds in the probe's own cell, a medium one. */
function lastVisited({ plmnId, nrCI }: NRCGI): Uint8Array {
  const bytes = Buffer.alloc(12);
  bytes.writeUIntBE(plmnId, 1, 3);
  // The cell's size begins in the last half byte of its identity.
  bytes.writeUIntBE(nrCI * 16 + 1, 4, 5);
  bytes.writeUInt16BE(10, 10);
  return bytes;
}

export function handoverRequest(
  known: Acquaintance & { newUeId(): number },
  changes: Partial<HandoverRequest> = {},
  context: Partial<UEContextInfoHORequest> = {},
): Pdu<'HandoverRequest'> {
  const { identity, handoverPreparation } = known.settings;
  const id = known.newUeId();
  return {
    type: 'HandoverRequest',
    ies: {
      sourceNGRANnodeUEXnAPID: id,
      cause: { radioNetwork: 'handover-desirable-for-radio-reasons' },
      targetCellGlobalID: targetCell(known),
      guami: {
        plmnID: identity.plmn,
        amfRegionId: identity.amfRegion,
        amfSetId: identity.amfSet,
        amfPointer: identity.amfPointer,
      },
      ueContextInfoHORequest: {
        ngCUEReference: 0xfe_0000_0000 + id,
        cpTNLInfoSource: { endpointIPAddress: NOWHERE },
        ueSecurityCapabilities: capabilities(true),
        securityInformation: { keyNGRANStar: randomBytes(32), ncc: 1 },
        ueAMBR: { dlUEAMBR: 10_000_000, ulUEAMBR: 10_000_000 },
        pduSessionResourcesToBeSetupList: [pduSession(1, supportedSlice(known))],
        rrcContext: handoverPreparation ?? EMPTY_PREPARATION,
        ...context,
      },
      ueHistoryInformation: [{ ngRANCell: lastVisited(ownCell(identity)) }],
      ...changes,
    },
  };
}

export function handoverCancel(ids: Pick<UeIds, 'sourceNGRANnodeUEXnAPID'>): Pdu<'HandoverCancel'> {
  return { type: 'HandoverCancel', ies: { ...ids, cause: { radioNetwork: 'procedure-cancelled' } } };
}

export function statusTransfer(ids: UeIds): Pdu<'SNStatusTransfer'> {
  const status = { pdcpSn18bits: { countValue: { pdcpSN18: 0, hfnPDCPSN18: 0 } } };
  const drbsSubjectToStatusTransferList = [{ drbID: 1, pdcpStatusTransferUL: status, pdcpStatusTransferDL: status }];
  return { type: 'SNStatusTransfer', ies: { ...ids, drbsSubjectToStatusTransferList } };
}

/** A CG-ConfigInfo (TS 38.331) without any of its optional fields. */
const EMPTY_CG_CONFIG_INFO = Uint8Array.of(0, 0);

/** The caller gives it its UE id. */
export function additionRequest(known: Acquaintance): Pdu<'SNodeAdditionRequest'> {
  const context = handoverRequest({ ...known, newUeId: () => 0 }).ies.ueContextInfoHORequest;
  const sessions = context.pduSessionResourcesToBeSetupList.map(
    ({ pduSessionId, sNSSAI, pduSessionAMBR, ...snTerminated }) => ({
      pduSessionId,
      sNSSAI,
      snPDUSessionAMBR: pduSessionAMBR,
      snTerminated,
    }),
  );
  return {
    type: 'SNodeAdditionRequest',
    ies: {
      mNGRANnodeUEXnAPID: 0,
      ueSecurityCapabilities: context.ueSecurityCapabilities,
      sNgRANnodeSecurityKey: context.securityInformation.keyNGRANStar,
      sNGRANnodeUEAMBR: context.ueAMBR,
      pduSessionToBeAddedAddReq: sessions,
      mnToSNContainer: EMPTY_CG_CONFIG_INFO,
      availableDRBIDs: [1],
    },
  };
}
