/** Answers the AMF's requests for a UE that the node has given up. They have crossed UE CONTEXT RELEASE REQUEST. */
import type { Self } from '@xnplane/engine';
import { type Cause, type Messages, ngap } from '@xnplane/ngap';
import { type NgapMessages, reportLogicalError } from '@xnplane/signalling';
import type { NgapMessage } from '../pass-through/passed-messages.ts';
import { idsOf } from './state.ts';

const cause: Cause = { radioNetwork: 'interaction-with-other-procedure' };

/** Session management has no failure message, and answers for each session. A message that is no request is dropped. */
export function refuseLate(self: Self, { type, ies }: NgapMessage): void {
  const ids = idsOf(self);
  if (type === 'PDUSessionResourceSetupRequest') {
    const { pduSessionResourceSetupListSUReq: sessions } = ies as Messages[typeof type];
    self.send('ngap:PDUSessionResourceSetupResponse', {
      ...ids,
      pduSessionResourceFailedToSetupListSURes: sessions.map(({ pduSessionID }) => ({
        pduSessionID,
        pduSessionResourceSetupUnsuccessfulTransfer: { cause },
      })),
    });
  } else if (type === 'PDUSessionResourceModifyRequest') {
    const { pduSessionResourceModifyListModReq: sessions } = ies as Messages[typeof type];
    self.send('ngap:PDUSessionResourceModifyResponse', {
      ...ids,
      pduSessionResourceFailedToModifyListModRes: sessions.map(({ pduSessionID }) => ({
        pduSessionID,
        pduSessionResourceModifyUnsuccessfulTransfer: { cause },
      })),
    });
  } else if (type === 'PDUSessionResourceReleaseCommand') {
    const { pduSessionResourceToReleaseListRelCmd: sessions } = ies as Messages[typeof type];
    self.send('ngap:PDUSessionResourceReleaseResponse', {
      ...ids,
      pduSessionResourceReleasedListRelRes: sessions.map(({ pduSessionID }) => ({
        pduSessionID,
        pduSessionResourceReleaseResponseTransfer: {},
      })),
    });
  } else if (isRequest(type)) {
    const name = `ngap:${type}` as const;
    reportLogicalError(self, self.link, name, ids as NgapMessages[typeof name], cause);
  }
}

function isRequest(type: NgapMessage['type']): boolean {
  const info = ngap.message(type);
  return info?.kind === 'initiatingMessage' && info.procedure.successfulOutcome !== undefined;
}
