/** Brings a node to a stage of dual connectivity, as master or as secondary node. */
import assert from 'node:assert/strict';
import { addSecondary, type DualConnectivity, getDualConnectivity, secondaryChanged } from '@xnplane/dual-connectivity';
import { type Session, transportAddress, type UeId } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { sampleFlow, sampleSession, sampleUe, type UeRegistration } from '@xnplane/simulated-gnb';
import type {
  PDUSessionAdmittedAddedAddReqAckItem,
  PDUSessionResourceSetupInfoSNterminated,
  PDUSessionToBeAddedAddReqItem,
  QoSFlowsToBeSetupItem,
  SNodeAdditionRequest,
  SNodeAdditionRequestAcknowledge,
  SNodeReconfigurationComplete,
  UPTransportLayerInformation,
} from '@xnplane/xnap';
import { withXnUp } from './lab.ts';
import type { LabNode, LabNodeOptions } from './lab-node.ts';

export type AdditionInput = Omit<(typeof addSecondary.input)['_zod']['input'], 'ue' | 'neighbour'>;

export interface DcIds {
  readonly mNGRANnodeUEXnAPID: number;
  readonly sNGRANnodeUEXnAPID: number;
}

export const EMPTY_CONTAINER: Uint8Array = Uint8Array.of(0, 0);

export function aTunnel(gtpTeid: number): UPTransportLayerInformation {
  return { gtpTunnel: { tnlAddress: transportAddress('127.0.0.9'), gtpTeid } };
}

/** A GBR flow under notification control. */
export function aVoiceFlow(qfi: number): QoSFlowsToBeSetupItem {
  const rates = {
    maxFlowBitRateDL: 128_000,
    maxFlowBitRateUL: 128_000,
    guaranteedFlowBitRateDL: 64_000,
    guaranteedFlowBitRateUL: 64_000,
  };
  const gbrQoSFlowInfo = { ...rates, notificationControl: 'notification-requested' as const };
  return { qfi, qosFlowLevelQoSParameters: { ...sampleFlow(qfi, 1).qosFlowLevelQoSParameters, gbrQoSFlowInfo } };
}

/** Session 1 has the flows 1, 2 (voice) and 3. Sessions 2 and 3 have flow 1. */
export function threeSessions(): Session[] {
  return [
    sampleSession(1, { qosFlowsToBeSetupList: [sampleFlow(1), aVoiceFlow(2), sampleFlow(3)] }),
    sampleSession(2),
    sampleSession(3),
  ];
}

export function snTerminated(
  pduSessionId: number,
  changes: Partial<PDUSessionResourceSetupInfoSNterminated> = {},
): PDUSessionToBeAddedAddReqItem {
  const setup = {
    ulNGUTNLatUPF: aTunnel(pduSessionId),
    pduSessionType: 'ipv4' as const,
    qosFlowsToBeSetupList: [sampleFlow(1)],
  };
  return { pduSessionId, sNSSAI: { sst: 1 }, snTerminated: { ...setup, ...changes } };
}

/** Each DRB is an SCG bearer with one flow, which has the DRB's number. */
export function mnTerminated(pduSessionId: number, ...drbs: number[]): PDUSessionToBeAddedAddReqItem {
  const qos = sampleFlow(1).qosFlowLevelQoSParameters;
  const drbsToBeSetup = drbs.map((drbID) => ({
    drbID,
    mnULPDCPUPTNLInfo: [{ upTNLInfo: aTunnel(100 + drbID), cellGroupID: 1 }],
    rlcMode: 'rlc-am' as const,
    drbQoS: qos,
    qosFlowsMappedtoDRBSetupMNterminated: [{ qosFlowIdentifier: drbID, qosFlowLevelQoSParameters: qos }],
  }));
  return { pduSessionId, sNSSAI: { sst: 1 }, mnTerminated: { pduSessionType: 'ipv4', drbsToBeSetup } };
}

/** A request that `node` admits, with the master's id 7 and the DRB ids 20 and 21. */
export function anAdditionRequest(node: LabNode, changes: Partial<SNodeAdditionRequest> = {}): SNodeAdditionRequest {
  const sessions = changes.pduSessionToBeAddedAddReq ?? [snTerminated(1)];
  return {
    mNGRANnodeUEXnAPID: 7,
    ueSecurityCapabilities: sampleUe(node.config, 'visitor').security.capabilities,
    sNgRANnodeSecurityKey: new Uint8Array(32).fill(0xab),
    sNGRANnodeUEAMBR: { dlUEAMBR: 1000, ulUEAMBR: 100 },
    pduSessionToBeAddedAddReq: sessions,
    mnToSNContainer: EMPTY_CONTAINER,
    availableDRBIDs: sessions.some((item) => item.snTerminated) ? [20, 21] : undefined,
    ...changes,
  };
}

export function anAdmittedSession({
  pduSessionId,
  ...item
}: PDUSessionToBeAddedAddReqItem): PDUSessionAdmittedAddedAddReqAckItem {
  return {
    pduSessionId,
    snTerminated: item.snTerminated && { dlNGUTNLatNGRAN: aTunnel(pduSessionId) },
    mnTerminated: item.mnTerminated && {
      drbsAdmittedList: item.mnTerminated.drbsToBeSetup.map(({ drbID }) => ({
        drbID,
        snDLSCGUPTNLInfo: [{ upTNLInfo: aTunnel(100 + drbID), cellGroupID: 1 }],
      })),
    },
  };
}

/** Admits all of a request, under the secondary's id 70. */
export function anAdditionAcknowledge(
  request: SNodeAdditionRequest,
  changes: Partial<SNodeAdditionRequestAcknowledge> = {},
): SNodeAdditionRequestAcknowledge {
  return {
    mNGRANnodeUEXnAPID: request.mNGRANnodeUEXnAPID,
    sNGRANnodeUEXnAPID: 70,
    pduSessionAdmittedAddedAddReqAck: request.pduSessionToBeAddedAddReq.map(anAdmittedSession),
    snToMNContainer: EMPTY_CONTAINER,
    ...changes,
  };
}

export function aCompletion(ids: DcIds, skCounter?: number): SNodeReconfigurationComplete {
  return {
    ...ids,
    responseInfoReconfCompl: { responseTypeReconfComplete: { configurationSuccessfullyApplied: { skCounter } } },
  };
}

export function aContextRelease(ids: DcIds): { sourceNGRANnodeUEXnAPID: number; targetNGRANnodeUEXnAPID: number } {
  return { sourceNGRANnodeUEXnAPID: ids.sNGRANnodeUEXnAPID, targetNGRANnodeUEXnAPID: ids.mNGRANnodeUEXnAPID };
}

export async function dualConnectivityOf(node: LabNode, ue: UeId, neighbour?: string): Promise<DualConnectivity> {
  await node.totals();
  const view = await node.run(getDualConnectivity, { ue, neighbour });
  assert(view.result === 'done', JSON.stringify(view));
  return view;
}

/** As `expectNothingLeft`, and no record or count of dual connectivity either. */
export async function expectNoDualConnectivity(node: LabNode, ...staying: readonly UeId[]): Promise<void> {
  await node.expectNothingLeft(...staying);
  assert.deepEqual(
    (await node.ues()).flatMap(({ secondaries = [] }) => secondaries),
    [],
  );
  assert.equal((await node.totals()).secondaryUes, undefined);
  assert.deepEqual(
    node.records().filter((key) => /secondary-|iab-/.test(key)),
    [],
  );
}

export interface DcStage extends LabNodeOptions {
  readonly config?: Partial<ConfigInput>;
  readonly ue?: Partial<UeRegistration>;
}

type Stage = Awaited<ReturnType<typeof withXnUp>> & { readonly ids: DcIds };
type MasterStage = Stage & {
  readonly ue: UeId;
  readonly request: SNodeAdditionRequest;
  readonly outcome: Promise<{ readonly result: string }>;
};

/** A master that has sent S-NODE ADDITION REQUEST to a scripted secondary. */
export async function masterAdding(input: AdditionInput = {}, stage: DcStage = {}): Promise<MasterStage> {
  const { lab, node, peer } = await withXnUp(stage.config, stage);
  const ue = await node.addUe({ sessions: threeSessions(), ...stage.ue });
  const outcome = node.run(addSecondary, {
    sessions: [{ session: 1 }, { session: 2, terminated: 'master' }],
    ...input,
    ue,
    neighbour: peer.name,
  });
  const request = await peer.expect('SNodeAdditionRequest');
  return {
    lab,
    node,
    peer,
    ue,
    outcome,
    request,
    ids: { mNGRANnodeUEXnAPID: request.mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID: 70 },
  };
}

/** A master whose scripted secondary terminates session 1, and carries DRB 2 of session 2. */
export async function masterServed(input: AdditionInput = {}, stage: DcStage = {}): Promise<MasterStage> {
  const adding = await masterAdding(input, stage);
  const { peer, request, outcome } = adding;
  peer.send(
    'SNodeAdditionRequestAcknowledge',
    anAdditionAcknowledge(request, { admittedSplitSRB: request.requestedSplitSRB }),
  );
  await peer.expect('SNodeReconfigurationComplete');
  assert.equal((await outcome).result, 'added');
  return adding;
}

/** A secondary that has acknowledged the request of a scripted master. */
export async function secondaryPrepared(
  changes: Partial<SNodeAdditionRequest> = {},
  stage: DcStage = {},
): Promise<Stage & { readonly acknowledge: SNodeAdditionRequestAcknowledge }> {
  const { lab, node, peer } = await withXnUp(stage.config, stage);
  peer.send('SNodeAdditionRequest', anAdditionRequest(node, changes));
  const acknowledge = await peer.expect('SNodeAdditionRequestAcknowledge');
  return {
    lab,
    node,
    peer,
    acknowledge,
    ids: { mNGRANnodeUEXnAPID: 7, sNGRANnodeUEXnAPID: acknowledge.sNGRANnodeUEXnAPID },
  };
}

/** The handle of the UE whose configuration has changed last. */
export async function latestUeAt(node: LabNode): Promise<UeId> {
  const changed = (await node.heard(secondaryChanged)).at(-1);
  assert(changed, 'no configuration has come to hold');
  return changed.ue;
}

export async function secondaryServing(
  changes: Partial<SNodeAdditionRequest> = {},
  stage: DcStage = {},
): Promise<Stage & { readonly ue: UeId }> {
  const prepared = await secondaryPrepared(changes, stage);
  prepared.peer.send('SNodeReconfigurationComplete', aCompletion(prepared.ids));
  return { ...prepared, ue: await latestUeAt(prepared.node) };
}
