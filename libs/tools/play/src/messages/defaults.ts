/** What a message holds before a step changes it. */
import {
  additionRequest,
  courtesyTo,
  handoverRequest,
  NOWHERE,
  ownCell,
  resetRequest,
  setupRequest,
  statusTransfer,
} from '@xnplane/probe';
import { type MessageName, type Messages, xnap } from '@xnplane/xnap';
import type { Memory, Neighbourhood } from '../memory.ts';
import { membersOf, messagePlace, type Place } from '../scenario/paths.ts';
import type { Ies } from '../scenario/steps.ts';
import { isUeIdKey } from '../ue.ts';
import { smallest } from './smallest.ts';

/** A HandoverCommand (TS 38.331) that holds an RRCReconfiguration without any of its optional fields. */
const EMPTY_HANDOVER_COMMAND = Uint8Array.of(0x00, 0x10, 0x00);
/** Likewise a CG-Config. */
const EMPTY_CG_CONFIG = Uint8Array.of(0, 0);
/** Radio resources, TNL capacity, composite capacity, active UEs and RRC connections (9.1.3.18). */
const EVERY_LOAD = 0xf8000000;
/** The first bit of 9.1.3.26. */
const PREDICTED_RADIO_RESOURCES = 0x80000000;

/** The request that an answer is to, which a misbehaving node may have left incomplete. */
type Heard = <Name extends MessageName>(name: Name) => Partial<Messages[Name]> | undefined;
type Realistic = { readonly [Name in MessageName]?: (around: Neighbourhood, heard: Heard) => Partial<Messages[Name]> };

const handover = (around: Neighbourhood): Messages['HandoverRequest'] =>
  handoverRequest({ ...around.acquaintance, newUeId: () => around.newUeId() }).ies;
const cancelled = (): { cause: Messages['HandoverCancel']['cause'] } => ({
  cause: { radioNetwork: 'procedure-cancelled' },
});
const cellList = ({ cell }: Neighbourhood) =>
  cell.nr ? { nrCells: [cell.nr] } : { eUtraCells: cell.eUtra ? [cell.eUtra] : [] };

const cellsToReport = ({ cell: { nr, eUtra } }: Neighbourhood) =>
  nr
    ? [{ cellID: { plmnId: nr.plmnId, ngRANCellId: { nr: nr.nrCI } } }]
    : eUtra && [{ cellID: { plmnId: eUtra.plmnId, ngRANCellId: { eUtra: eUtra.eUtraCI } } }];

const REALISTIC: Realistic = {
  XnSetupRequest: ({ persona }) => setupRequest(persona.identity).ies,
  XnSetupResponse: ({ persona }) => setupRequest(persona.identity).ies,
  ResetRequest: () => resetRequest().ies,
  ResetResponse: ({ persona }, heard) => {
    const { resetRequestTypeInfo = { fullReset: {} } } = heard('ResetRequest') ?? {};
    const answer = courtesyTo({ type: 'ResetRequest', ies: { ...resetRequest().ies, resetRequestTypeInfo } }, persona);
    return answer?.type === 'ResetResponse' ? answer.ies : {};
  },
  // 8.4.5.2: it has a cause or diagnostics, though both are optional.
  ErrorIndication: () => ({ cause: { protocol: 'unspecified' } }),
  HandoverRequest: handover,
  HandoverRequestAcknowledge: (_, heard) => ({
    pduSessionResourcesAdmittedList: heard(
      'HandoverRequest',
    )?.ueContextInfoHORequest?.pduSessionResourcesToBeSetupList.map(({ pduSessionId, qosFlowsToBeSetupList }) => ({
      pduSessionId,
      pduSessionResourceAdmittedInfo: { qosFlowsAdmittedList: qosFlowsToBeSetupList.map(({ qfi }) => ({ qfi })) },
    })),
    target2SourceNGRANnodeTranspContainer: EMPTY_HANDOVER_COMMAND,
  }),
  HandoverPreparationFailure: () => ({ cause: { radioNetwork: 'no-radio-resources-available-in-target-cell' } }),
  HandoverCancel: cancelled,
  HandoverSuccess: ({ persona }, heard) => ({
    requestedTargetCellGlobalID: heard('HandoverRequest')?.targetCellGlobalID ?? { nr: ownCell(persona.identity) },
  }),
  SNStatusTransfer: () => statusTransfer({ sourceNGRANnodeUEXnAPID: 0, targetNGRANnodeUEXnAPID: 0 }).ies,
  RetrieveUEContextResponse: (around) => {
    const { ngCUEReference, cpTNLInfoSource, ...context } = handover(around).ueContextInfoHORequest;
    return {
      ueContextInfoRetrUECtxtResp: {
        ...context,
        ngCUESignallingRef: ngCUEReference,
        signallingTNLAtSource: cpTNLInfoSource,
      },
    };
  },
  SNodeAdditionRequest: (around) => additionRequest(around.acquaintance).ies,
  SNodeAdditionRequestAcknowledge: (_, heard) => {
    const snTerminated = { dlNGUTNLatNGRAN: { gtpTunnel: { tnlAddress: NOWHERE, gtpTeid: 1 } } };
    const sessions = heard('SNodeAdditionRequest')?.pduSessionToBeAddedAddReq ?? [
      { pduSessionId: 1, mnTerminated: undefined },
    ];
    return {
      pduSessionAdmittedAddedAddReqAck: sessions.map(({ pduSessionId, mnTerminated }) => {
        const drbsAdmittedList = mnTerminated?.drbsToBeSetup.map(({ drbID, rlcMode }) => ({
          drbID,
          rlcMode,
          snDLSCGUPTNLInfo: [{ upTNLInfo: snTerminated.dlNGUTNLatNGRAN, cellGroupID: 1 }],
        }));
        return drbsAdmittedList ? { pduSessionId, mnTerminated: { drbsAdmittedList } } : { pduSessionId, snTerminated };
      }),
      snToMNContainer: EMPTY_CG_CONFIG,
    };
  },
  SNodeChangeRequired: () => ({ snToMNContainer: EMPTY_CG_CONFIG }),
  SNodeReleaseRequest: cancelled,
  CellActivationRequest: (around) => ({ servedCellsToActivate: cellList(around) }),
  CellActivationResponse: (_, heard) => {
    const { nrCells, eUtraCells } = heard('CellActivationRequest')?.servedCellsToActivate ?? {};
    return { activatedServedCells: nrCells ? { nrCells } : eUtraCells && { eUtraCells } };
  },
  ResourceStatusRequest: (around) => ({ reportCharacteristics: EVERY_LOAD, cellToReport: cellsToReport(around) }),
  DataCollectionRequest: (around) => ({
    reportCharacteristicsForDataCollection: PREDICTED_RADIO_RESOURCES,
    requestedPredictionTime: 1,
    cellToReportForDataCollectionList: cellsToReport(around),
  }),
};

const roots = new Map<MessageName, Place>();

export function iesOfMessage(name: MessageName): readonly Place[] {
  const root = roots.get(name) ?? messagePlace(name);
  roots.set(name, root);
  return membersOf(root);
}

/** All but the UE ids. An answer repeats the mandatory IEs that it shares with its request. */
export function defaultIes(name: MessageName, memory: Memory, ue: string): Record<string, unknown> {
  const around = memory.neighbourhood;
  const heard = ((type) => memory.last(type, ue)) as Heard;
  const realistic: Ies = REALISTIC[name]?.(around, heard) ?? {};
  const request = xnap.message(name)?.procedure.initiatingMessage;
  const asked = request === name || request === undefined ? undefined : memory.last(request, ue);
  const ies: Record<string, unknown> = {};
  for (const place of iesOfMessage(name)) {
    const key = String(place.key);
    if (isUeIdKey(key)) continue;
    const repeated = ['cause', 'globalNGRANNodeID'].includes(key) ? undefined : asked?.[key];
    const value =
      realistic[key] ?? (place.optional ? undefined : (repeated ?? memory.measurement[key] ?? smallest(place, around)));
    if (value !== undefined) ies[key] = value;
  }
  return ies;
}
