/** The host's answer to an admission, held against the request. It is checked whole before any of it counts. */
import type { Step } from '@xnplane/engine';
import { type Algorithms, algorithmsFault, protectionFault, type UeId, ues, updateUe } from '@xnplane/ran';
import type { DataForwardingInfoFromTargetNGRANnode } from '@xnplane/xnap';
import type { SessionAdmission } from './sessions.ts';

type List<Item> = readonly Item[] | undefined;

interface OfSession {
  readonly session: number;
  readonly flow?: number | undefined;
  readonly accepted?: DataForwardingInfoFromTargetNGRANnode;
}

const SESSION_LISTS = ['refusals', 'alternatives', 'forwarding', 'downlinks', 'sessionIes'] as const;

type Naming = { readonly [Field in (typeof SESSION_LISTS)[number]]?: List<OfSession> } & {
  readonly daps?: List<number>;
  readonly drbIes?: List<{ readonly drb: number }>;
};

/** Says which session, flow or DRB the answer names that the request does not have, if there is one. */
export function strayName(admission: SessionAdmission, answer: Naming): string | undefined {
  for (const field of SESSION_LISTS) {
    for (const item of answer[field] ?? []) {
      const stray = strayInSession(admission, item);
      if (stray) return `${field} names ${stray}, which the request does not have`;
    }
  }
  // The DRBs of the sessions that the rules have refused are not kept, so any id may be one of them.
  if (admission.refused.length > 0) return undefined;
  const isStray = (drb: number): boolean => !admission.admitted.some((item) => hasDrb(item, drb));
  const daps = answer.daps?.find(isStray);
  const drb = daps ?? answer.drbIes?.find((item) => isStray(item.drb))?.drb;
  if (drb === undefined) return undefined;
  return `${daps === undefined ? 'drbIes' : 'daps'} names DRB ${drb}, which the request does not have`;
}

function strayInSession(admission: SessionAdmission, { session, flow, accepted }: OfSession): string | undefined {
  const item = admission.admitted.find((one) => one.session.pduSessionId === session);
  if (item === undefined)
    return admission.refused.some(({ pduSessionId }) => pduSessionId === session) ? undefined : `session ${session}`;
  const flows = [...item.session.qosFlowsToBeSetupList, ...item.refusedFlows].map(({ qfi }) => qfi);
  const named = accepted?.qosFlowsAcceptedForDataForwardingList.map((one) => one.qosFlowIdentifier) ?? [flow];
  const qfi = named.find((one) => one !== undefined && !flows.includes(one));
  if (qfi !== undefined) return `flow ${qfi} of session ${session}`;
  const drb = accepted?.dataForwardingResponseDRBItemList?.find(({ drbID }) => !hasDrb(item, drbID));
  return drb && `DRB ${drb.drbID} of session ${session}`;
}

function hasDrb({ session }: SessionAdmission['admitted'][number], drb: number): boolean {
  return session.dataforwardinginfofromSource?.sourceDRBtoQoSFlowMapping?.some(({ drbID }) => drbID === drb) ?? false;
}

/** Why the algorithms that the host states will not do for the UE and the sessions that it admits, if they will not. */
export function unfitAlgorithms(
  step: Step,
  ue: UeId,
  { admitted }: SessionAdmission,
  algorithms: Algorithms | undefined,
): string | undefined {
  const context = algorithms && step.get(ues, ue);
  if (algorithms === undefined || context === undefined) return undefined;
  const bare = admitted.find(({ session }) => protectionFault(step, session.securityIndication, algorithms));
  return (
    algorithmsFault(step.config, context.security.capabilities, algorithms) ??
    (bare && `session ${bare.session.pduSessionId} requires protection that these algorithms do not give`)
  );
}

export function storeAlgorithms(step: Step, ue: UeId, algorithms: Algorithms | undefined): void {
  if (algorithms) updateUe(step, ue, ({ security }) => ({ security: { ...security, algorithms } }));
}
