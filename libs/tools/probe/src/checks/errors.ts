/** Clause 10. Most faults are put into Xn Setup and Reset, which every node has and which need no UE. */
import type { Criticality, UnknownPdu } from '@xnplane/aper';
import { type Pdu, xnap } from '@xnplane/xnap';
import type { Check } from '../check.ts';
import { cutShort, ieOf, inReverse, repeating, UNKNOWN_IE, without, withUnknownIes } from '../layout.ts';
import { handoverCancel, handoverRequest, resetRequest, setupRequest } from '../messages.ts';
import {
  demandFalselyConstructed,
  demandIdsReturned,
  demandIeReported,
  demandLocalHandling,
  demandProcedureNamed,
  demandSilence,
  demandSilenceOrIds,
  describe,
  unlessLacking,
} from '../reactions.ts';
import type { Session } from '../session.ts';
import { conclude, demand } from '../verdict.ts';
import { handover, prepare, refused, unknownIds } from './handover.ts';
import { fullReset, resetFully } from './interface.ts';

const INDICATION: Pdu<'ErrorIndication'> = { type: 'ErrorIndication', ies: { cause: { misc: 'unspecified' } } };

const aSetup = ({ settings }: Session): Pdu<'XnSetupRequest'> => setupRequest(settings.identity);

function unknownProcedure(criticality: Criticality): UnknownPdu {
  return { type: 'Unknown', kind: 'initiatingMessage', procedureCode: 250, criticality, bytes: new Uint8Array(3) };
}

/** The node must send ERROR INDICATION that names the procedure and the IE. */
async function indicated(
  session: Session,
  pdu: Pdu,
  ...ie: [number, Criticality, 'not-understood' | 'missing']
): Promise<void> {
  const indication = await session.expect(pdu, 'ErrorIndication');
  demandProcedureNamed(indication, pdu);
  demandIeReported(indication, ...ie);
}

const transferSyntax: readonly Check[] = [
  {
    id: 'undecodable',
    clause: '10.2',
    title: 'A PDU that does not decode gets ERROR INDICATION',
    async run(session) {
      const reaction = await session.offer(cutShort(resetRequest()), session.settings.timeoutMs);
      if (typeof reaction === 'string')
        conclude('not-supported', `got ${describe(reaction)}, which is allowed: the clause says "should"`);
      demand(reaction.type === 'ErrorIndication', `expected ERROR INDICATION, got ${describe(reaction)}`);
      demand(reaction.ies.cause, 'ERROR INDICATION has no cause');
    },
  },
  {
    id: 'unknown-message-type',
    clause: '10.3.4.1A',
    title: 'An unknown type of message gets ERROR INDICATION',
    async run(session) {
      const fourthOfThree = Uint8Array.of(0x60, ...xnap.encode(resetRequest()).subarray(1));
      demand((await session.expect(fourthOfThree, 'ErrorIndication')).cause, 'ERROR INDICATION has no cause');
    },
  },
];

const unknownProcedures: readonly Check[] = [
  ...(['reject', 'notify'] as const).map(
    (criticality): Check => ({
      id: `unknown-procedure-${criticality}`,
      clause: '10.3.4.1',
      title: `An unknown procedure marked ${criticality} is named in ERROR INDICATION`,
      async run(session) {
        const pdu = unknownProcedure(criticality);
        demandProcedureNamed(await session.expect(pdu, 'ErrorIndication'), pdu);
      },
    }),
  ),
  {
    id: 'unknown-procedure-ignore',
    clause: '10.3.4.1',
    title: 'An unknown procedure marked ignore is ignored',
    run: async (session) => demandSilence(await session.offer(unknownProcedure('ignore'))),
  },
];

const unknownIes: readonly Check[] = [
  {
    id: 'unknown-ie-reject',
    clause: '10.3.4.2',
    title: 'Unknown IEs marked reject fail Xn Setup, and each is reported',
    beforeSetup: true,
    async run(session) {
      const failure = await session.expect(withUnknownIes(aSetup(session), 'reject', 'reject'), 'XnSetupFailure');
      for (const id of [UNKNOWN_IE, UNKNOWN_IE + 1]) demandIeReported(failure, id, 'reject', 'not-understood');
    },
  },
  {
    id: 'unknown-ie-reject-handover',
    clause: '10.3.4.2',
    title: 'An unknown IE marked reject fails a handover, and is reported',
    needs: [handover],
    async run(session) {
      const failure = await refused(session, withUnknownIes(handoverRequest(session), 'reject'));
      demandIeReported(failure, UNKNOWN_IE, 'reject', 'not-understood');
    },
  },
  {
    id: 'unknown-ie-reject-reset',
    clause: '10.3.4.2',
    title: 'An unknown IE marked reject ends a Reset with ERROR INDICATION',
    needs: [fullReset],
    async run(session) {
      await indicated(session, withUnknownIes(resetRequest(), 'reject'), UNKNOWN_IE, 'reject', 'not-understood');
      demandSilence(await session.reaction(session.settings.quietMs));
    },
  },
  {
    id: 'unknown-ie-notify',
    clause: '10.3.4.2',
    title: 'An unknown IE marked notify is reported in XN SETUP RESPONSE',
    beforeSetup: true,
    async run(session) {
      const response = await session.expect(withUnknownIes(aSetup(session), 'notify'), 'XnSetupResponse');
      demandIeReported(response, UNKNOWN_IE, 'notify', 'not-understood');
    },
  },
  {
    id: 'unknown-ie-notify-cancel',
    clause: '10.3.4.2',
    title: 'An unknown IE marked notify in HANDOVER CANCEL is reported in ERROR INDICATION',
    needs: [handover],
    async run(session) {
      const cancel = withUnknownIes(handoverCancel(await prepare(session)), 'notify');
      await indicated(session, cancel, UNKNOWN_IE, 'notify', 'not-understood');
    },
  },
  {
    id: 'unknown-ie-ignore',
    clause: '10.3.4.2',
    title: 'An unknown IE marked ignore does not disturb Xn Setup',
    beforeSetup: true,
    async run(session) {
      await session.expect(withUnknownIes(aSetup(session), 'ignore'), 'XnSetupResponse');
      demandSilence(await session.reaction(session.settings.quietMs));
    },
  },
  {
    id: 'unknown-value-ignore',
    clause: '10.3.4.2',
    title: 'A cause of a later release does not disturb a Reset',
    needs: [fullReset],
    run: (session) =>
      resetFully(session, { type: 'ResetRequest', ies: { ...resetRequest().ies, cause: { misc: 'unknown-40' } } }),
  },
];

const missingIes: readonly Check[] = [
  {
    id: 'missing-ie-reject',
    clause: '10.3.5',
    title: 'Xn Setup without its TAI Support List fails, and the IE is reported',
    beforeSetup: true,
    async run(session) {
      const failure = await session.expect(without(aSetup(session), 'taiSupportList'), 'XnSetupFailure');
      demandIeReported(failure, ieOf('XnSetupRequest', 'taiSupportList').id, 'reject', 'missing');
    },
  },
  {
    id: 'missing-ue-id',
    clause: '10.3.5',
    title: 'A handover without the id that its failure needs gets ERROR INDICATION',
    needs: [handover],
    run(session) {
      const key = 'sourceNGRANnodeUEXnAPID';
      const { id } = ieOf('HandoverRequest', key);
      return indicated(session, without(handoverRequest(session), key), id, 'reject', 'missing');
    },
  },
  {
    id: 'missing-ie-ignore',
    clause: '10.3.5',
    title: 'A Reset without its cause is carried out',
    needs: [fullReset],
    run: (session) => resetFully(session, without(resetRequest(), 'cause')),
  },
];

const falselyConstructed: readonly Check[] = [
  {
    id: 'wrong-order',
    clause: '10.3.6',
    title: 'IEs in the wrong order fail Xn Setup',
    beforeSetup: true,
    run: async (session) =>
      demandFalselyConstructed(await session.expect(inReverse(aSetup(session)), 'XnSetupFailure')),
  },
  {
    id: 'repeated-ie-handover',
    clause: '10.3.6',
    title: 'A repeated IE fails a handover',
    needs: [handover],
    run: async (session) =>
      demandFalselyConstructed(await refused(session, repeating(handoverRequest(session), 'guami'))),
  },
  {
    id: 'repeated-ie-reset',
    clause: '10.3.6',
    title: 'A repeated IE ends a Reset with ERROR INDICATION',
    needs: [fullReset],
    run: async (session) =>
      demandFalselyConstructed(await session.expect(repeating(resetRequest(), 'cause'), 'ErrorIndication')),
  },
];

const exceptions: readonly Check[] = [
  {
    id: 'faulty-indication',
    clause: '10.5',
    title: 'ERROR INDICATION with an unknown IE marked reject gets no ERROR INDICATION',
    run: async (session) => demandLocalHandling(await session.offer(withUnknownIes(INDICATION, 'reject'))),
  },
  {
    id: 'undecodable-indication',
    clause: '10.5',
    title: 'ERROR INDICATION whose IEs do not decode gets no ERROR INDICATION',
    async run(session) {
      // The PDU itself is whole, so any decoder can tell the procedure. Its list announces an IE that is not there.
      const pdu: UnknownPdu = { ...unknownProcedure('ignore'), procedureCode: 21, bytes: Uint8Array.of(0, 0, 1) };
      demandLocalHandling(await session.offer(pdu));
    },
  },
];

const unknownUeIds: readonly Check[] = [
  {
    id: 'unknown-id-answer',
    clause: '10.6',
    title: 'An acknowledge of an unknown handover is reported with its ids, or ignored by 8.2.1.3',
    async run(session) {
      const ids = unknownIds(session);
      const pduSessionResourceAdmittedInfo = { qosFlowsAdmittedList: [{ qfi: 1 }] };
      const acknowledge: Pdu = {
        type: 'HandoverRequestAcknowledge',
        ies: {
          ...ids,
          pduSessionResourcesAdmittedList: [{ pduSessionId: 1, pduSessionResourceAdmittedInfo }],
          // A HandoverCommand (TS 38.331) around an empty RRCReconfiguration.
          target2SourceNGRANnodeTranspContainer: Uint8Array.of(0, 0x10, 0),
        },
      };
      const reaction = await session.offer(acknowledge);
      unlessLacking(reaction, acknowledge);
      demandSilenceOrIds(reaction, ids.sourceNGRANnodeUEXnAPID, ids.targetNGRANnodeUEXnAPID);
    },
  },
  {
    id: 'unknown-id',
    clause: '10.6',
    title: 'S-NODE RECONFIGURATION COMPLETE for an unknown UE is reported with its ids',
    async run(session) {
      const [master, secondary] = [session.newUeId(), session.newUeId()];
      const complete: Pdu = {
        type: 'SNodeReconfigurationComplete',
        ies: {
          mNGRANnodeUEXnAPID: master,
          sNGRANnodeUEXnAPID: secondary,
          responseInfoReconfCompl: { responseTypeReconfComplete: { configurationSuccessfullyApplied: {} } },
        },
      };
      const reaction = await session.ask(complete, 'ErrorIndication');
      unlessLacking(reaction, complete);
      demandIdsReturned(reaction.ies, secondary, master);
    },
  },
  {
    id: 'unknown-id-last',
    clause: '10.6',
    title: 'UE CONTEXT RELEASE for an unknown UE gets no ERROR INDICATION',
    async run(session) {
      const release: Pdu = { type: 'UEContextRelease', ies: unknownIds(session) };
      const reaction = await session.offer(release);
      unlessLacking(reaction, release);
      demandSilence(reaction);
    },
  },
];

export const errorChecks: readonly Check[] = [
  ...transferSyntax,
  ...unknownProcedures,
  ...unknownIes,
  ...missingIes,
  ...falselyConstructed,
  ...exceptions,
  ...unknownUeIds,
];
