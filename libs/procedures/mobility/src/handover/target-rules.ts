import type { Step } from '@xnplane/engine';
import {
  type Admission,
  type Algorithms,
  admitSessions,
  cellName,
  chooseAlgorithms,
  ownCell,
  plmnIdentity,
} from '@xnplane/ran';
import type { Cause, HandoverRequest, PDUSessionResourcesToBeSetupItem } from '@xnplane/xnap';

export type SessionAdmission = Admission<PDUSessionResourcesToBeSetupItem>;

export type Verdict =
  | { readonly cause: Cause }
  | { readonly cause?: undefined; readonly algorithms: Algorithms; readonly admission: SessionAdmission };

/** The protocol's own rules for a HANDOVER REQUEST (8.2.1.2 to 8.2.1.4). They run before the host is asked. */
export function judgeRequest(step: Step, request: HandoverRequest): Verdict {
  const info = request.ueContextInfoHORequest;
  const cell = ownCell(step, cellName(request.targetCellGlobalID));
  if (cell === undefined) return { cause: { radioNetwork: 'cell-not-available' } };
  // The serving PLMN of the restriction list is the one that the source selected for the target cell (TS 38.300 9.4).
  const plmns = info.mrl ? [info.mrl.servingPLMN, ...(info.mrl.equivalentPLMNs ?? [])] : [request.guami.plmnID];
  if (!plmns.includes(plmnIdentity(step.config.node.plmn)))
    return { cause: { radioNetwork: 'handover-target-not-allowed' } };
  const algorithms = chooseAlgorithms(step.config, info.ueSecurityCapabilities);
  if (algorithms === undefined)
    return { cause: { radioNetwork: 'encryption-and-or-integrity-protection-algorithms-not-supported' } };
  const admission = admitSessions(step, cell.tac, algorithms, info.pduSessionResourcesToBeSetupList);
  const cause = nothingAdmitted(admission);
  return cause ? { cause } : { algorithms, admission };
}

/** 8.2.1.3: without one session admitted, the handover fails. It does so for the first session's cause. */
export function nothingAdmitted({ admitted, refused }: SessionAdmission): Cause | undefined {
  return admitted.length > 0 ? undefined : (refused[0]?.cause ?? { radioNetwork: 'unspecified' });
}
