/** Xn Setup (8.4.1), NG-RAN node Configuration Update (8.4.2), and the Resets (8.4.4) that need no UE. */
import { isDeepStrictEqual } from 'node:util';
import type { Pdu, ResetRequestPartialReleaseList } from '@xnplane/xnap';
import type { Check } from '../check.ts';
import { resetRequest, setupRequest } from '../messages.ts';
import { demandProcedureNamed, describe } from '../reactions.ts';
import type { Session } from '../session.ts';
import { conclude, demand } from '../verdict.ts';
import { XNAP_PPID } from '../wire.ts';

export const setup: Check = {
  id: 'setup',
  clause: '8.4.1.2',
  title: 'XN SETUP REQUEST gets XN SETUP RESPONSE',
  beforeSetup: true,
  run: (session) => session.setUp(),
};

export async function resetFully(session: Session, request = resetRequest()): Promise<void> {
  const { resetResponseTypeInfo } = await session.expect(request, 'ResetResponse');
  demand(resetResponseTypeInfo.fullReset, 'RESET RESPONSE is not of a full reset');
}

export async function resetPartly(session: Session, list: ResetRequestPartialReleaseList): Promise<void> {
  const { partialReset } = (await session.expect(resetRequest(list), 'ResetResponse')).resetResponseTypeInfo;
  demand(partialReset, 'RESET RESPONSE is not of a partial reset');
  const ids = (items: ResetRequestPartialReleaseList): unknown[] =>
    items.map((item) => [item.ngRanNode1UEXnAPID, item.ngRanNode2UEXnAPID]);
  demand(
    isDeepStrictEqual(ids(partialReset.ueContextsAdmittedToBeReleasedList), ids(list)),
    'RESET RESPONSE does not list the associations of the request, all of them and in their order',
  );
}

export const fullReset: Check = {
  id: 'reset-full',
  clause: '8.4.4.2',
  title: 'A full Reset is answered',
  run: (session) => resetFully(session),
};

export const partialReset: Check = {
  id: 'reset-partial',
  clause: '8.4.4.2',
  title: 'A partial Reset gets its own list back, unknown UEs included',
  needs: [fullReset],
  run(session) {
    const [first, second, third] = [session.newUeId(), session.newUeId(), session.newUeId()];
    return resetPartly(
      session,
      [second, third, first].map((id) => ({ ngRanNode1UEXnAPID: id })),
    );
  },
};

export const interfaceChecks: readonly Check[] = [
  setup,
  {
    id: 'ppid',
    clause: 'TS 38.422',
    title: `The node sends with the SCTP payload protocol identifier ${XNAP_PPID}`,
    async run({ ppids }) {
      const other = [...ppids].find((ppid) => ppid !== XNAP_PPID);
      demand(
        other === undefined,
        `it sends with ${other}${other === XNAP_PPID << 24 ? ': the byte order is wrong' : ''}`,
      );
    },
  },
  {
    id: 'reset-before-setup',
    clause: '8.4.1.4',
    title: 'A Reset before Xn Setup is a logical error',
    beforeSetup: true,
    needs: [fullReset],
    async run(session) {
      const request = resetRequest();
      const indication = await session.expect(request, 'ErrorIndication');
      demandProcedureNamed(indication, request, false);
      demand(indication.cause, 'ERROR INDICATION has no cause');
    },
  },
  {
    id: 'configuration-update',
    clause: '8.4.2.2',
    title: 'A configuration update is acknowledged',
    async run(session) {
      const { taiSupportList } = setupRequest(session.settings.identity).ies;
      const update: Pdu = {
        type: 'NGRANNodeConfigurationUpdate',
        ies: { taiSupportList, configurationUpdateInitiatingNodeChoice: { gnb: {} } },
      };
      const answer = await session.ask(
        update,
        'NGRANNodeConfigurationUpdateAcknowledge',
        'NGRANNodeConfigurationUpdateFailure',
      );
      if (answer.type === 'NGRANNodeConfigurationUpdateFailure')
        conclude('inconclusive', `the node refuses, as it may: ${describe(answer)}`);
    },
  },
  fullReset,
  partialReset,
];
