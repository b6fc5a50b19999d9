/** The node as the target of a handover (8.2.1 to 8.2.3), and what a Reset does to one (8.4.4). */
import { isDeepStrictEqual } from 'node:util';
import type { HandoverPreparationFailure, HandoverRequestAcknowledge, Pdu } from '@xnplane/xnap';
import type { Check } from '../check.ts';
import { ieOf } from '../layout.ts';
import {
  capabilities,
  handoverCancel,
  handoverRequest,
  identityOf,
  pduSession,
  servedCells,
  statusTransfer,
  supportedSlice,
  targetCell,
  type UeIds,
  unsupportedSlice,
} from '../messages.ts';
import { demandSilence, demandSilenceOrIds, describe } from '../reactions.ts';
import type { Session } from '../session.ts';
import { conclude, demand } from '../verdict.ts';
import { fullReset, partialReset, resetFully, resetPartly } from './interface.ts';

type Request = Pdu<'HandoverRequest'>;
type Answer = Pdu<'HandoverRequestAcknowledge' | 'HandoverPreparationFailure'>;

function demandSourceId({ ies }: Request, answer: HandoverRequestAcknowledge | HandoverPreparationFailure): void {
  const [got, sent] = [answer.sourceNGRANnodeUEXnAPID, ies.sourceNGRANnodeUEXnAPID];
  demand(got === sent, `the answer has the source id ${got}, and should have ${sent}`);
}

async function answerTo(session: Session, request: Request): Promise<Answer> {
  const answer = await session.ask(request, 'HandoverRequestAcknowledge', 'HandoverPreparationFailure');
  demandSourceId(request, answer.ies);
  return answer;
}

async function admitted(session: Session, request: Request): Promise<HandoverRequestAcknowledge> {
  const answer = await answerTo(session, request);
  if (answer.type === 'HandoverRequestAcknowledge') return answer.ies;
  return conclude('inconclusive', `the node refuses the probe's UE, as it may: ${describe(answer)}`);
}

export async function refused(session: Session, request: Request): Promise<HandoverPreparationFailure> {
  const failure = await session.expect(request, 'HandoverPreparationFailure');
  demandSourceId(request, failure);
  return failure;
}

function idsOf({ sourceNGRANnodeUEXnAPID = 0, targetNGRANnodeUEXnAPID = 0 }: HandoverRequestAcknowledge): UeIds {
  return { sourceNGRANnodeUEXnAPID, targetNGRANnodeUEXnAPID };
}

export async function prepare(session: Session): Promise<UeIds> {
  return idsOf(await admitted(session, handoverRequest(session)));
}

export function unknownIds(session: Session): UeIds {
  return { sourceNGRANnodeUEXnAPID: session.newUeId(), targetNGRANnodeUEXnAPID: session.newUeId() };
}

/** A node that still held the handover could now go on with it. */
async function demandNotPrepared(session: Session, ids: UeIds): Promise<void> {
  demandSilenceOrIds(
    await session.offer(statusTransfer(ids)),
    ids.sourceNGRANnodeUEXnAPID,
    ids.targetNGRANnodeUEXnAPID,
  );
}

function demandSessions(what: string, list: readonly { pduSessionId: number }[] | undefined, wanted: number[]): void {
  const got = list?.map(({ pduSessionId }) => pduSessionId) ?? [];
  demand(isDeepStrictEqual(got, wanted), `the sessions ${what} are [${got}], and should be [${wanted}]`);
}

export const handover: Check = {
  id: 'handover',
  clause: '8.2.1.2',
  title: 'HANDOVER REQUEST is acknowledged, with its id and its session',
  async run(session) {
    const acknowledge = await admitted(session, handoverRequest(session));
    session.send(handoverCancel(idsOf(acknowledge)));
    demandSessions('admitted', acknowledge.pduSessionResourcesAdmittedList, [1]);
    demandSessions('not admitted', acknowledge.pduSessionResourcesNotAdmittedList, []);
    demand(acknowledge.target2SourceNGRANnodeTranspContainer?.length, 'the RRC container is empty');
  },
};

const needs = [handover];

export const handoverChecks: readonly Check[] = [
  handover,
  {
    id: 'handover-before-setup',
    clause: '8.4.1.4',
    title: 'A handover before Xn Setup is refused',
    beforeSetup: true,
    needs,
    run: (session) => refused(session, handoverRequest(session)),
  },
  {
    id: 'handover-two-ues',
    clause: '9.2.3.16',
    title: 'Two UEs get different UE XnAP IDs',
    needs,
    async run(session) {
      const both = [await prepare(session), await prepare(session)] as const;
      for (const ids of both) session.send(handoverCancel(ids));
      demand(both[0].targetNGRANnodeUEXnAPID !== both[1].targetNGRANnodeUEXnAPID, 'both have the same target id');
    },
  },
  {
    id: 'handover-partial',
    clause: '8.2.1.2',
    title: 'A session of an unsupported slice is listed as not admitted',
    needs,
    async run(session) {
      const sessions = [pduSession(1, supportedSlice(session)), pduSession(2, unsupportedSlice(session))];
      const request = handoverRequest(session, {}, { pduSessionResourcesToBeSetupList: sessions });
      const acknowledge = await admitted(session, request);
      session.send(handoverCancel(idsOf(acknowledge)));
      demandSessions('admitted', acknowledge.pduSessionResourcesAdmittedList, [1]);
      demandSessions('not admitted', acknowledge.pduSessionResourcesNotAdmittedList, [2]);
    },
  },
  {
    id: 'handover-no-session',
    clause: '8.2.1.3',
    title: 'A handover whose only session is of an unsupported slice is refused',
    needs,
    run(session) {
      const pduSessionResourcesToBeSetupList = [pduSession(1, unsupportedSlice(session))];
      return refused(session, handoverRequest(session, {}, { pduSessionResourcesToBeSetupList }));
    },
  },
  {
    id: 'handover-unknown-cell',
    clause: '8.2.1.3',
    title: 'A handover to a cell of another node is refused',
    needs,
    run(session) {
      const cell = targetCell(session);
      const taken = new Set([cell, ...servedCells(session.node).map(({ cgi }) => cgi)].map(identityOf));
      // The highest bits of a cell identity are the node's.
      let identity = ((identityOf(cell) ?? 0) + 2 ** 27) % 2 ** 28;
      while (taken.has(identity)) identity = (identity + 1) % 2 ** 28;
      const targetCellGlobalID = cell.eUtra
        ? { eUtra: { plmnId: cell.eUtra.plmnId, eUtraCI: identity } }
        : { nr: { plmnId: cell.nr?.plmnId ?? 0, nrCI: identity } };
      return refused(session, handoverRequest(session, { targetCellGlobalID }));
    },
  },
  {
    id: 'handover-no-algorithm',
    clause: '8.2.1.4',
    title: 'A UE with only the null algorithms is refused',
    needs,
    async run(session) {
      const request = handoverRequest(session, {}, { ueSecurityCapabilities: capabilities(false) });
      const answer = await answerTo(session, request);
      if (answer.type === 'HandoverPreparationFailure') return;
      session.send(handoverCancel(idsOf(answer.ies)));
      conclude(
        'inconclusive',
        'the node admits it, which is right only if it allows null ciphering and null integrity',
      );
    },
  },
  {
    id: 'handover-replace-unknown',
    clause: '8.2.1.4',
    title: 'CHO-replace with nothing prepared is refused, and the failure names the cell',
    needs,
    async run(session) {
      const choinformationReq = { choTrigger: 'cho-replace', targetNGRANnodeUEXnAPID: session.newUeId() } as const;
      const failure = await refused(session, handoverRequest(session, { choinformationReq }));
      const { id } = ieOf('HandoverRequest', 'choinformationReq');
      if (failure.criticalityDiagnostics?.iesCriticalityDiagnostics?.some(({ ieID }) => ieID === id))
        conclude('not-supported', 'the node does not comprehend Conditional Handover Information Request');
      const cell = failure.requestedTargetCellGlobalID;
      demand(
        cell && identityOf(cell) === identityOf(targetCell(session)),
        'the failure does not have the Requested Target Cell ID (8.2.1.3)',
      );
    },
  },
  {
    id: 'status-transfer',
    clause: '8.2.2.2',
    title: 'SN STATUS TRANSFER for a prepared handover is taken',
    needs,
    async run(session) {
      const ids = await prepare(session);
      const reaction = await session.offer(statusTransfer(ids));
      // No UE comes, but a simulated node may take this message for its arrival.
      if (typeof reaction !== 'string' && reaction.type === 'UEContextRelease') {
        demand(isDeepStrictEqual(idsOf(reaction.ies), ids), 'UE CONTEXT RELEASE has other ids than the handover');
        return;
      }
      session.send(handoverCancel(ids));
      demandSilence(reaction);
    },
  },
  {
    id: 'status-transfer-unknown',
    clause: '8.2.2.4',
    title: 'SN STATUS TRANSFER without a handover is ignored, or reported by 10.6',
    run: (session) => demandNotPrepared(session, unknownIds(session)),
  },
  {
    id: 'cancel',
    clause: '8.2.3.2',
    title: 'HANDOVER CANCEL is taken without an answer, and the handover does not go on',
    needs,
    async run(session) {
      const ids = await prepare(session);
      demandSilence(await session.offer(handoverCancel(ids)));
      await demandNotPrepared(session, ids);
    },
  },
  {
    id: 'cancel-unknown',
    clause: '8.2.3.4',
    title: 'HANDOVER CANCEL without a handover is ignored',
    // Without a target id there is no local id, so 10.6 has nothing to say.
    run: async (session) =>
      demandSilence(await session.offer(handoverCancel({ sourceNGRANnodeUEXnAPID: session.newUeId() }))),
  },
  {
    id: 'reset-full-handover',
    clause: '8.4.4.2',
    title: 'After a full Reset a prepared handover does not go on, and a new one needs no Xn Setup',
    needs: [handover, fullReset],
    async run(session) {
      const ids = await prepare(session);
      await resetFully(session);
      await demandNotPrepared(session, ids);
      const answer = await answerTo(session, handoverRequest(session));
      if (answer.type === 'HandoverRequestAcknowledge') session.send(handoverCancel(idsOf(answer.ies)));
      else conclude(answer.ies.cause?.protocol ? 'fail' : 'inconclusive', `the new handover gets ${describe(answer)}`);
    },
  },
  {
    id: 'reset-partial-handover',
    clause: '8.4.4.2',
    title: 'After a partial Reset its prepared handover does not go on',
    needs: [handover, partialReset],
    async run(session) {
      const ids = await prepare(session);
      await resetPartly(session, [
        { ngRanNode1UEXnAPID: ids.sourceNGRANnodeUEXnAPID, ngRanNode2UEXnAPID: ids.targetNGRANnodeUEXnAPID },
      ]);
      await demandNotPrepared(session, ids);
    },
  },
];
