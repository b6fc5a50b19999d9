/** What a secondary node admits of a session that it is to terminate, and on which DRBs. */

import { Rejection, type Step } from '@xnplane/engine';
import { type Algorithms, isGbr, protectionFault, refuseFlows, SEMANTIC_ERROR } from '@xnplane/ran';
import type {
  Cause,
  DataforwardingandOffloadingInfofromSource,
  PDUSessionResourceModificationInfoSNterminated,
  PDUSessionResourceSetupInfoSNterminated,
  SecurityResult,
} from '@xnplane/xnap';
import { radio } from '../association/causes.ts';
import {
  type DrbLayout,
  drbIdsOf,
  type Flow,
  partOf,
  qfisOf,
  type SessionPart,
  type Stored,
} from '../state/configuration.ts';
import { layOut, mappingFault, type Sketch } from '../state/drb-mapping.ts';
import { union, without } from '../state/lists.ts';
import { protectionOf } from '../state/protection.ts';
import { listedDrbs, modifiedFlows } from '../state/sessions.ts';
import type { Admission } from './host-contract.ts';

export interface AdmissionContext {
  readonly stored: Stored;
  readonly step: Step;
  readonly tac: number;
  readonly algorithms: Algorithms;
  /** The sessions that stay. */
  readonly parts: readonly SessionPart[];
  readonly drbIds: readonly number[];
  /** What the UE has here under its old master. */
  readonly inherited: readonly SessionPart[];
  readonly admission: Pick<Admission, 'refusals' | 'sessions'>;
}

export interface SecondaryPlan {
  readonly flows: readonly Flow[];
  readonly drbs: readonly DrbLayout[];
  readonly refusedFlows: readonly { readonly qfi: number; readonly cause: Cause }[];
  readonly securityResult: SecurityResult | undefined;
}

type SecondaryInfo = PDUSessionResourceModificationInfoSNterminated &
  Partial<Pick<PDUSessionResourceSetupInfoSNterminated, 'securityResult' | 'splitSessionIndicator'>>;
export type Verdict<Value> = Value | { readonly cause: Cause };

export function refusalOf(
  { admission }: AdmissionContext,
  session: number,
  { flow, drb }: { flow?: number; drb?: number },
): Cause | undefined {
  return admission.refusals?.find((item) => item.session === session && item.flow === flow && item.drb === drb)?.cause;
}

function protection(
  { step, algorithms }: AdmissionContext,
  { securityIndication: indication, securityResult, splitSessionIndicator }: SecondaryInfo,
): Verdict<{ result?: SecurityResult }> {
  const split = splitSessionIndicator === 'split';
  // 8.3.1.4, 8.3.3.4: a split session is refused if nothing says what the master chose for its half.
  if (
    split &&
    !securityResult &&
    [indication?.integrityProtectionIndication, indication?.confidentialityProtectionIndication].includes('preferred')
  )
    return { cause: SEMANTIC_ERROR };
  const binding = (result: string): 'required' | 'not-needed' => (result === 'performed' ? 'required' : 'not-needed');
  const requested =
    split && securityResult
      ? {
          integrityProtectionIndication: binding(securityResult.integrityProtectionResult),
          confidentialityProtectionIndication: binding(securityResult.confidentialityProtectionResult),
        }
      : indication;
  if (requested === undefined) return {};
  // A session that requires protection cannot be served without it.
  const cause = protectionFault(step, requested, algorithms);
  return cause ? { cause } : { result: protectionOf(step, requested, algorithms) };
}

/** Whether the master has offered its radio for a flow. */
export function mayUseMcg(flow: Flow, nonGbrOffered: boolean | undefined): boolean {
  return isGbr(flow.qosFlowLevelQoSParameters) ? flow.offeredGBRQoSFlowInfo !== undefined : nonGbrOffered === true;
}

/** Throws a `Rejection` unless the host's DRBs are within the ids and the MCG resources that the master gave. */
export function checkDrbRequests(
  session: number,
  requests: readonly Sketch[],
  flows: readonly Flow[],
  free: readonly number[],
  nonGbrOffered: boolean | undefined,
): void {
  const fault = mappingFault(requests, qfisOf(flows), (drb) => free.includes(drb));
  if (fault) throw new Rejection('invalid', `session ${session}: ${fault}`);
  const onMcg = requests.flatMap((requested) => (requested.bearer === 'scg' ? [] : requested.flows));
  const unoffered = flows.find((flow) => onMcg.includes(flow.qfi) && !mayUseMcg(flow, nonGbrOffered));
  if (unoffered)
    throw new Rejection(
      'not-allowed',
      `session ${session}: the master has not offered its radio for flow ${unoffered?.qfi}`,
    );
}

function offloadedDrbs(offer: DataforwardingandOffloadingInfofromSource | undefined): DrbLayout[] {
  return (offer?.sourceDRBtoQoSFlowMapping ?? []).map(({ drbID, qosFlowsList, rlcMode = 'rlc-am' }) => ({
    drb: drbID,
    flows: qfisOf(qosFlowsList),
    bearer: 'split',
    rlcMode,
  }));
}

export function planAtSecondary(
  context: AdmissionContext,
  session: number,
  info: SecondaryInfo,
  before: SessionPart | undefined,
  taken: readonly number[],
): Verdict<SecondaryPlan> {
  const security = protection(context, info);
  if ('cause' in security) return security;
  const refusals = flowRefusals(context, session, info, before);
  const flows = modifiedFlows(before?.flows ?? [], info, qfisOf(refusals));
  const offered = info.nonGBRResourcesOffered ? info.nonGBRResourcesOffered === 'true' : before?.mcgOffered;
  const free = without(context.drbIds, taken);
  const requests = context.admission.sessions?.find((item) => item.session === session)?.drbs;
  const offloaded = offloadedDrbs(info.dataforwardinginfofromSource);
  if (requests)
    checkDrbRequests(session, requests, flows, union(free, without(drbIdsOf([{ drbs: offloaded }]), taken)), offered);
  // The ids that the DRBs had elsewhere are kept where they can be, so that their PDCP status can follow them.
  const earlier = [
    ...(before?.drbs ?? []),
    ...(partOf(context.inherited, session, 'secondary')?.drbs ?? []).map((drb) => ({
      ...drb,
      drb: free.includes(drb.drb) ? drb.drb : undefined,
    })),
    ...offloaded,
  ].map((sketch, index, all): Sketch => {
    const clashes =
      sketch.drb !== undefined &&
      (taken.includes(sketch.drb) || all.findIndex(({ drb }) => drb === sketch.drb) < index);
    return clashes ? { ...sketch, drb: undefined } : sketch;
  });
  const mapping = layOut(flows, requests ?? earlier, free, () => 'split');
  const drbs = mapping.drbs.map((drb): DrbLayout => {
    const keepsMcg =
      !listedDrbs(info.drbsToBeReleased).includes(drb.drb) &&
      flows.every((flow) => !drb.flows.includes(flow.qfi) || mayUseMcg(flow, offered));
    return keepsMcg ? drb : { ...drb, bearer: 'scg' };
  });
  // A flow for which the master has lent no DRB id cannot be carried.
  const noId = radio('drb-id-not-available');
  const refusedFlows = [...refusals, ...mapping.unplaced.map((qfi) => ({ qfi, cause: noId }))];
  // A flow that the session has already cannot be refused alone.
  if (mapping.unplaced.some((qfi) => qfisOf(before?.flows).includes(qfi))) return { cause: noId };
  if (drbs.length === 0 && refusedFlows[0]) return { cause: refusedFlows[0].cause };
  return {
    flows: flows.filter(({ qfi }) => !mapping.unplaced.includes(qfi)),
    drbs,
    refusedFlows,
    securityResult: security.result,
  };
}

/** Beside the host's refusals, the flows that cannot be served: with unusable QoS, set up twice, or modified while unknown. */
function flowRefusals(
  context: AdmissionContext,
  session: number,
  info: SecondaryInfo,
  before: SessionPart | undefined,
): { qfi: number; cause: Cause }[] {
  const held = without(qfisOf(before?.flows), qfisOf(info.qosFlowsToBeReleasedList));
  const [setups, changes] = [info.qosFlowsToBeSetupList ?? [], info.qosFlowsToBeModifiedList ?? []];
  const refusals = [
    ...[...setups, ...changes].flatMap(({ qfi }) => {
      const cause = refusalOf(context, session, { flow: qfi });
      return cause ? [{ qfi, cause }] : [];
    }),
    ...refuseFlows([
      ...setups,
      ...changes.flatMap(({ qfi, qosFlowLevelQoSParameters }) =>
        qosFlowLevelQoSParameters ? [{ qfi, qosFlowLevelQoSParameters }] : [],
      ),
    ]),
    ...setups
      .filter(({ qfi }) => held.includes(qfi))
      .map(({ qfi }) => ({ qfi, cause: radio('multiple-QoS-Flow-ID-instances') })),
    ...changes
      .filter(({ qfi }) => !held.includes(qfi))
      .map(({ qfi }) => ({ qfi, cause: radio('unknown-QoS-Flow-ID') })),
  ];
  return [...new Map(refusals.map((refusal) => [refusal.qfi, refusal])).values()];
}
