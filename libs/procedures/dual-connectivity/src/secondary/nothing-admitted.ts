/** 8.3.3.3: a modification of which nothing is admitted is rejected. */

import { same } from '@xnplane/ran';
import type { Cause, PDUSessionsToBeModifiedSNModRequestItem, SNodeModificationRequest } from '@xnplane/xnap';
import { radio, UNSPECIFIED } from '../association/causes.ts';
import { type Configuration, partOf, qfisOf, type SessionPart, srbsOf } from '../state/configuration.ts';
import { lowerLayersAfter } from '../state/exchanges.ts';
import { hasOnly, without } from '../state/lists.ts';
import { sessionIdsOf } from '../state/sessions.ts';
import type { Admission } from './host-contract.ts';
import type { Plan, SessionPlan } from './session-plan.ts';

/** The IEs that are judged one by one, and those that come with a modification and are none by themselves. */
const OF_REQUEST = [
  'mNGRANnodeUEXnAPID',
  'sNGRANnodeUEXnAPID',
  'cause',
  'ueContextInfoSNModRequest',
  'mnToSNContainer',
  'additionalDRBIDs',
  'pCellID',
  'snTriggered',
  'requestedSplitSRB',
  'requestedSplitSRBrelease',
  'requestedFastMCGRecoveryViaSRB3',
];
const OF_CONTEXT = [
  'pduSessionResourceToBeAdded',
  'pduSessionResourceToBeModified',
  'pduSessionResourceToBeReleased',
  'lowerLayerPresenceStatusChange',
];
const OF_SESSION = [
  'qosFlowsToBeSetupList',
  'qosFlowsToBeModifiedList',
  'dataforwardinginfofromSource',
  'nonGBRResourcesOffered',
];

/** Whether `ies` hold more than those `named`, and than repeat what holds already. */
function changesMore(ies: object, named: readonly string[], held: object): boolean {
  const values = new Map(Object.entries(held));
  const repeated = Object.entries(ies).flatMap(([name, value]) => (same(value, values.get(name)) ? name : []));
  return !hasOnly(ies, [...named, ...repeated]);
}

/** An admitted session changes nothing if it asked only for flows, and all of them are refused. */
function changesSession(
  { item, secondary }: SessionPlan<PDUSessionsToBeModifiedSNModRequestItem>,
  before: SessionPart | undefined,
): boolean {
  const info = item.snTerminated;
  if (!info || !secondary?.refusedFlows.length) return true;
  const asked = qfisOf([...(info.qosFlowsToBeSetupList ?? []), ...(info.qosFlowsToBeModifiedList ?? [])]);
  return (
    without(asked, qfisOf(secondary.refusedFlows)).length > 0 ||
    changesMore(item, ['pduSessionId', 'snTerminated'], { sNSSAI: before?.slice, snPDUSessionAMBR: before?.ambr }) ||
    changesMore(info, OF_SESSION, {
      ...before?.stored,
      ulNGUTNLatUPF: before?.upfTunnel,
      securityIndication: before?.securityIndication,
    })
  );
}

function contextOf({
  stored: { ueSecurityCapabilities, indexToRatFrequSelectionPriority },
  ambr,
}: Configuration): object {
  return {
    ueSecurityCapabilities,
    indexToRatFrequencySelectionPriority: indexToRatFrequSelectionPriority,
    sNgRANnodeUEAMBR: ambr,
  };
}

/** The cause of the first refusal, if something is refused and nothing is admitted. */
export function causeIfNothingAdmitted(
  before: Configuration,
  request: SNodeModificationRequest,
  plan: Plan,
  { splitSrbs, fastMcgRecovery = true }: Partial<Admission>,
): Cause | undefined {
  const context = request.ueContextInfoSNModRequest ?? {};
  const released = sessionIdsOf(context.pduSessionResourceToBeReleased?.pduSessionList);
  const srbGrants = [
    ...srbsOf(request.requestedSplitSRB).map((srb) => splitSrbs?.includes(srb) ?? true),
    ...(request.requestedFastMCGRecoveryViaSRB3 ? [fastMcgRecovery] : []),
  ];
  const admitsSome =
    plan.added.length > 0 ||
    plan.modified.some((one) => changesSession(one, partOf(before.sessions, one.item.pduSessionId, 'secondary'))) ||
    before.sessions.some(({ session }) => released.includes(session)) ||
    srbGrants.includes(true) ||
    srbsOf(request.requestedSplitSRBrelease).some((srb) => before.splitSrbs.includes(srb)) ||
    lowerLayersAfter(before.lowerLayers, context.lowerLayerPresenceStatusChange) !== before.lowerLayers ||
    changesMore(request, OF_REQUEST, before.stored) ||
    changesMore(context, OF_CONTEXT, contextOf(before));
  if (admitsSome) return undefined;
  const [refusal] = [...plan.refused, ...plan.modified.flatMap(({ secondary }) => secondary?.refusedFlows ?? [])];
  if (refusal) return refusal.cause ?? UNSPECIFIED;
  return srbGrants.length > 0 ? radio('no-radio-resources-available') : undefined;
}
