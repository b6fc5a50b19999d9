/** The new node's own rules for a retrieved context. They run before the host is asked. */
import type { Step } from '@xnplane/engine';
import {
  type Algorithms,
  admitSessions,
  type CellName,
  chooseAlgorithms,
  networksOfOwnCell,
  ownCell,
  servingAccess,
  slicesOf,
} from '@xnplane/ran';
import type { Cause, PDUSessionResourcesToBeSetupItem, RetrieveUEContextResponse } from '@xnplane/xnap';
import { restrictionsIn } from '../context/restriction-container.ts';
import { isIabNode, NO_SESSIONS, nothingAdmitted, type SessionAdmission } from '../context/sessions.ts';
import { restrictionOn } from './restrictions.ts';

type Verdict =
  | { readonly cause: Cause }
  | { readonly cause?: undefined; readonly algorithms: Algorithms; readonly admission: SessionAdmission };

/** 8.2.4.2: No PDU Session Indication counts for an IAB node only. */
export function sessionsIn(response: RetrieveUEContextResponse): readonly PDUSessionResourcesToBeSetupItem[] {
  const info = response.ueContextInfoRetrUECtxtResp;
  return isIabNode(response) && info.noPDUSessionIndication ? [] : info.pduSessionResourcesToBeSetupList;
}

export function judgeResponse(step: Step, name: CellName, response: RetrieveUEContextResponse): Verdict {
  const { guami, ueContextInfoRetrUECtxtResp: info } = response;
  const cell = ownCell(step, name);
  if (cell === undefined) return { cause: { radioNetwork: 'cell-not-available' } };
  const sessions = sessionsIn(response);
  const mrl = restrictionsIn({ ...info, mrl: info.mobilityRestrictionList });
  // Without a list, the UE's only network is that of its AMF.
  const networks = networksOfOwnCell(cell).filter(({ plmn }) => mrl !== undefined || plmn === guami.plmnID);
  const restricted = restrictionOn(step, networks, mrl, sessions);
  if (restricted) return { cause: restricted };
  // The path of a UE cannot be switched without a connection to its AMF.
  if (!step.ports.coreNetwork.serves(step, guami)) return { cause: { radioNetwork: 'unknown-GUAMI-ID' } };
  const algorithms = chooseAlgorithms(step.config, info.ueSecurityCapabilities);
  if (algorithms === undefined)
    return { cause: { radioNetwork: 'encryption-and-or-integrity-protection-algorithms-not-supported' } };
  if (sessions.length === 0) return { algorithms, admission: NO_SESSIONS };
  // A shared cell may be in another tracking area for each PLMN, and the slices are those of the UE's.
  const access = servingAccess(step, { cell: name, guami, stored: { mrl } });
  const tac = access && slicesOf(step, access.tac).length > 0 ? access.tac : cell.tac;
  const admission = admitSessions(step, tac, algorithms, sessions);
  const cause = nothingAdmitted(admission);
  return cause ? { cause } : { algorithms, admission };
}
