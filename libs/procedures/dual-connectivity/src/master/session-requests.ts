/** Turns the sessions that a host requests into the items of a message. */

import { Rejection, type Step } from '@xnplane/engine';
import { isGbr, pick, repeats, type Session, same, type UeContext } from '@xnplane/ran';
import type {
  DRBsToBeSetupListSetupMNterminatedItem,
  PDUSessionAggregateMaximumBitRate,
  PDUSessionListWithDataForwardingRequest,
  PDUSessionResourceModificationInfoMNterminated,
  PDUSessionResourceModificationInfoSNterminated,
  PDUSessionResourceSetupInfoSNterminated,
  PDUSessionsToBeModifiedSNModRequestItem,
  PDUSessionToBeAddedAddReqItem,
  QoSFlowsMappedtoDRBSetupMNterminated,
} from '@xnplane/xnap';
import { radio } from '../association/causes.ts';
import type { Endpoints } from '../association/endpoints.ts';
import type { SessionRequest } from '../association/host-contract.ts';
import { type BareItems, withDrb } from '../association/item-ies.ts';
import {
  type DrbLayout,
  drbIdsOf,
  type Flow,
  partOf,
  qfisOf,
  type SessionPart,
  type Tunnel,
} from '../state/configuration.ts';
import { drbChanges, drbQos, flowsOn, layOut, mappingFault, ulConfigurationOf } from '../state/drb-mapping.ts';
import { orNone, union, without } from '../state/lists.ts';
import { forwardingOffer } from '../state/offloading.ts';
import { protectionOf } from '../state/protection.ts';
import { itemFor } from '../state/sessions.ts';
import { idRange, isSetByHost, type Share, shareOf } from './shares.ts';

/** A session request that has been checked against the UE's context. */
export interface ResolvedSession {
  readonly request: SessionRequest;
  readonly session: Session;
  readonly flows: readonly Flow[];
  /** Of an MN-terminated part. */
  readonly drbs: readonly DrbLayout[];
  readonly ambr: PDUSessionAggregateMaximumBitRate | undefined;
  /** The part as the secondary has it now. */
  readonly before: SessionPart | undefined;
}

/** The IEs of a flow that only the node which terminates it is given. */
const OF_TERMINATOR = ['redundantQoSFlowIndicator', 'ecnMarkingorCongestionInformationReportingRequest'] as const;

const MOVE = radio('action-desirable-for-radio-reasons');

/** Throws a `Rejection` for a request that cannot be met. `parts` are the sessions that the secondary keeps, and `lent` its DRB ids. */
export function resolveSessions(
  step: Step,
  ue: UeContext,
  requests: readonly SessionRequest[],
  parts: readonly SessionPart[],
  lent: readonly number[],
): ResolvedSession[] {
  const wanted: ResolvedSession[] = [];
  const named = requests.flatMap(({ drbs = [] }) => drbs.flatMap(({ drb }) => drb ?? []));
  for (const request of requests) {
    const index = ue.sessions.findIndex(({ pduSessionId }) => pduSessionId === request.session);
    const session = ue.sessions[index];
    if (!session) throw new Rejection('not-found', `${ue.id} has no session ${request.session}`);
    if (wanted.some((other) => other.session === session && other.request.terminated === request.terminated))
      throw new Rejection('invalid', `session ${request.session} is named twice`);
    const before = partOf(parts, request.session, request.terminated);
    const flows = requestedFlows(request, session, before);
    let drbs: readonly DrbLayout[] = [];
    if (request.terminated === 'master') {
      const taken = [...lent, ...drbIdsOf([...parts.filter((part) => part !== before), ...wanted])];
      const fault = request.drbs && mappingFault(request.drbs, qfisOf(flows), (drb) => !taken.includes(drb));
      if (fault) throw new Rejection('invalid', `session ${request.session}: ${fault}`);
      // Prefer the id that equals the session's position in the UE context, then the highest, which a host is least likely to use.
      const own = idRange(1, step.config.dualConnectivity.firstSecondaryDrbId - 1);
      const free = without(union(own.slice(index, index + 1), own.toReversed()), [...taken, ...named]);
      const mapping = layOut(flows, request.drbs ?? before?.drbs ?? [], free, () => 'split');
      if (mapping.unplaced.length > 0)
        throw new Rejection('exhausted', `no DRB id is left for session ${request.session}`);
      drbs = mapping.drbs;
    }
    wanted.push({
      request,
      session,
      flows,
      drbs,
      before,
      ambr: request.ambr ?? ambrOf(step, request, session, flows, before),
    });
  }
  for (const { request } of wanted) {
    const after = [
      ...wanted.filter((other) => other.request.session === request.session),
      ...parts.filter((part) => part.session === request.session && !wanted.some(({ before }) => before === part)),
    ];
    const [twice] = repeats(after.flatMap(({ flows }) => qfisOf(flows)));
    if (twice !== undefined)
      throw new Rejection('invalid', `flow ${twice} of session ${request.session} would be terminated at both nodes`);
  }
  return wanted;
}

function requestedFlows(request: SessionRequest, session: Session, before: SessionPart | undefined): Flow[] {
  // XnAP has no way to take an offer back.
  const offerMcg = request.offerMcg || before?.mcgOffered;
  const qfis =
    request.flows ?? union(request.drbs?.flatMap((drb) => drb.flows) ?? qfisOf(session.qosFlowsToBeSetupList));
  return qfis.map((qfi) => {
    const flow = session.qosFlowsToBeSetupList.find((item) => item.qfi === qfi);
    if (!flow) throw new Rejection('not-found', `session ${request.session} has no flow ${qfi}`);
    const qos = flow.qosFlowLevelQoSParameters;
    return {
      ...pick(flow, ['qfi', 'qosFlowLevelQoSParameters', ...OF_TERMINATOR, 'tscTrafficCharacteristics']),
      offeredGBRQoSFlowInfo: offerMcg && isGbr(qos) ? qos.gbrQoSFlowInfo : undefined,
    };
  });
}

const isSplit = (session: Session, flows: readonly Flow[]): boolean =>
  flows.length < session.qosFlowsToBeSetupList.length;

function fits(
  share: PDUSessionAggregateMaximumBitRate | undefined,
  whole: PDUSessionAggregateMaximumBitRate | undefined,
): boolean {
  if (!share || !whole) return true;
  return share.downlinkSessionAMBR <= whole.downlinkSessionAMBR && share.uplinkSessionAMBR <= whole.uplinkSessionAMBR;
}

function ambrOf(
  step: Step,
  request: SessionRequest,
  session: Session,
  flows: readonly Flow[],
  before: SessionPart | undefined,
): PDUSessionAggregateMaximumBitRate | undefined {
  // 9.1.2.1, 9.1.2.5: the IE is optional, so a session that came without an AMBR goes on without one.
  const whole = session.pduSessionAMBR;
  if (request.terminated === 'master' || whole === undefined) return undefined;
  if (!isSplit(session, flows)) return whole;
  if (before?.ambr && isSplit(session, before.flows) && fits(before.ambr, whole)) return before.ambr;
  return {
    downlinkSessionAMBR: shareOf(step.config, whole.downlinkSessionAMBR),
    uplinkSessionAMBR: shareOf(step.config, whole.uplinkSessionAMBR),
  };
}

/** The session requests that would give another secondary what this one has. */
export function sessionsLike(
  ue: UeContext,
  parts: readonly SessionPart[],
  sharesByHost: readonly Share[] | undefined,
): SessionRequest[] {
  return parts.flatMap(({ session, terminated, drbs, mcgOffered, ...part }): SessionRequest[] => {
    const known = qfisOf(itemFor(ue.sessions, session)?.qosFlowsToBeSetupList);
    const flows = qfisOf(part.flows).filter((qfi) => known.includes(qfi));
    if (flows.length === 0) return [];
    if (terminated === 'secondary') {
      const lasts =
        isSetByHost(sharesByHost, session) && fits(part.ambr, itemFor(ue.sessions, session)?.pduSessionAMBR);
      return [
        { session, terminated, flows, ambr: lasts ? part.ambr : undefined, offerMcg: mcgOffered, forwarding: true },
      ];
    }
    return [
      {
        session,
        terminated,
        flows,
        drbs: drbs.map(({ drb, bearer, rlcMode, flows: qfis }) => ({
          drb,
          bearer,
          rlcMode,
          flows: qfis.filter((qfi) => flows.includes(qfi)),
        })),
      },
    ];
  });
}

/** Passes on what the old secondary, or the source of a handover, offers to forward, for the flows that the secondary is to terminate. */
export function withOffers(
  ue: UeContext,
  requests: readonly SessionRequest[],
  offers: PDUSessionListWithDataForwardingRequest | undefined,
): SessionRequest[] {
  return requests.map((request) => {
    const offer = itemFor(offers, request.session)?.dataforwardingInfofromSource;
    if (!offer || request.terminated === 'master' || typeof request.forwarding === 'object') return request;
    const known = qfisOf(itemFor(ue.sessions, request.session)?.qosFlowsToBeSetupList);
    const flows = request.flows ?? known;
    const qosFlowsToBeForwarded = orNone(
      offer.qosFlowsToBeForwarded.filter((flow) => flows.includes(flow.qosFlowIdentifier)),
    );
    // 8.3.1.2: a DRB is offloaded whole, and with its RLC mode.
    const drbs = offer.sourceDRBtoQoSFlowMapping
      ?.map((drb) => ({ ...drb, qosFlowsList: drb.qosFlowsList.filter(({ qfi }) => known.includes(qfi)) }))
      .filter(
        ({ rlcMode, qosFlowsList }) =>
          rlcMode && qosFlowsList.length > 0 && without(qfisOf(qosFlowsList), flows).length === 0,
      );
    return qosFlowsToBeForwarded
      ? { ...request, forwarding: { qosFlowsToBeForwarded, sourceDRBtoQoSFlowMapping: orNone(drbs ?? []) } }
      : request;
  });
}

function bySession(
  wanted: readonly ResolvedSession[],
): { session: Session; master?: ResolvedSession; secondary?: ResolvedSession }[] {
  return union(wanted.map(({ session }) => session)).map((session) => ({
    session,
    ...Object.fromEntries(wanted.filter((one) => one.session === session).map((one) => [one.request.terminated, one])),
  }));
}

export function setupItems(
  step: Step,
  ue: UeContext,
  wanted: readonly ResolvedSession[],
  endpoints: Endpoints,
  former: readonly SessionPart[] = [],
): PDUSessionToBeAddedAddReqItem[] {
  return bySession(wanted.filter(({ before }) => !before)).map(({ session, master, secondary }) => ({
    pduSessionId: session.pduSessionId,
    sNSSAI: session.sNSSAI,
    snPDUSessionAMBR: secondary?.ambr ?? master?.ambr,
    snTerminated: secondary && setupAtSecondary(step, ue, secondary, partOf(former, session.pduSessionId, 'secondary')),
    mnTerminated: master && {
      pduSessionType: session.pduSessionType,
      drbsToBeSetup: master.drbs.map((drb) => ({
        ...lastingIes(partOf(former, session.pduSessionId, 'master'), drb),
        ...drbSetup(drb, master, endpoints),
      })),
    },
  }));
}

function offerOf(
  { forwarding }: SessionRequest,
  flows: readonly Flow[],
): PDUSessionResourceSetupInfoSNterminated['dataforwardinginfofromSource'] {
  return forwarding === true ? forwardingOffer(qfisOf(flows)) : forwarding;
}

/** 8.2.1.2: the host may have given a split session one of its additional uplink tunnels. That holds while the session has it. */
function uplinksOf(
  session: Session,
  flows: readonly Flow[],
  before: SessionPart | undefined,
): Pick<Session, 'ulNGUTNLatUPF' | 'redundantULNGUTNLatUPF'> {
  const lasting = (
    tunnel: Tunnel | undefined,
    list: Session['additionalULNGUTNLatUPFList'] = [],
  ): Tunnel | undefined =>
    isSplit(session, flows) && list.some((item) => same(item.additionalULNGUTNLatUPF, tunnel)) ? tunnel : undefined;
  return {
    ulNGUTNLatUPF: lasting(before?.upfTunnel, session.additionalULNGUTNLatUPFList) ?? session.ulNGUTNLatUPF,
    redundantULNGUTNLatUPF:
      lasting(before?.redundantUpfTunnel, session.additionalRedundantULNGUTNLatUPFList) ??
      session.redundantULNGUTNLatUPF,
  };
}

function setupAtSecondary(
  step: Step,
  ue: UeContext,
  { request, session, flows }: ResolvedSession,
  former: SessionPart | undefined,
): PDUSessionResourceSetupInfoSNterminated {
  const { securityIndication } = session;
  const split = isSplit(session, flows);
  // 8.3.1.2: the new secondary may go on protecting a session as the old one did.
  const earlierResult = same(former?.securityIndication, securityIndication) ? former?.securityResult : undefined;
  return {
    ...uplinksOf(session, flows, former),
    ...pick(session, [
      'pduSessionType',
      'pduSessionNetworkInstance',
      'pduSessionCommonNetworkInstance',
      'securityIndication',
      'redundantCommonNetworkInstance',
      'redundantPDUSessionInformation',
    ]),
    qosFlowsToBeSetupList: flows,
    dataforwardinginfofromSource: offerOf(request, flows),
    nonGBRResourcesOffered: request.offerMcg ? 'true' : undefined,
    // Both halves of a session must be protected alike, and only one has the default DRB.
    splitSessionIndicator: split ? 'split' : undefined,
    securityResult:
      split && securityIndication ? protectionOf(step, securityIndication, ue.security.algorithms) : earlierResult,
    defaultDRBAllowed: split ? 'false' : 'true',
  };
}

function mappingOf(drb: DrbLayout, flows: readonly Flow[]): QoSFlowsMappedtoDRBSetupMNterminated {
  return flowsOn(drb, flows).map((flow) => ({
    qosFlowIdentifier: flow.qfi,
    ...pick(flow, ['qosFlowLevelQoSParameters', 'tscTrafficCharacteristics']),
  }));
}

/** A DRB whose PDCP stays at the master keeps its PDCP settings at the next secondary. Duplication needs new tunnels. */
function lastingIes(
  former: SessionPart | undefined,
  { drb }: DrbLayout,
): Partial<DRBsToBeSetupListSetupMNterminatedItem> {
  return pick(former?.drbs.find((other) => other.drb === drb)?.stored ?? {}, [
    'pdcpSNLength',
    'ecnMarkingorCongestionInformationReportingRequest',
    'psibasedSDUdiscardUL',
    'psibasedSDUdiscardDL',
  ]);
}

function drbSetup(
  drb: DrbLayout,
  { request, flows }: ResolvedSession,
  endpoints: Endpoints,
): DRBsToBeSetupListSetupMNterminatedItem {
  return {
    drbID: drb.drb,
    mnULPDCPUPTNLInfo: [{ upTNLInfo: endpoints.at('bearer', request.session, drb.drb), cellGroupID: 1 }],
    rlcMode: drb.rlcMode,
    ulConfiguration: ulConfigurationOf(drb),
    drbQoS: drbQos(drb, flows),
    qosFlowsMappedtoDRBSetupMNterminated: mappingOf(drb, flows),
  };
}

/** Each item holds the difference between the part that the secondary has and the one that is wanted. */
export function modificationItems(
  wanted: readonly ResolvedSession[],
  endpoints: Endpoints,
): PDUSessionsToBeModifiedSNModRequestItem[] {
  return bySession(wanted.filter(({ before }) => before)).map(({ session, master, secondary }) => ({
    pduSessionId: session.pduSessionId,
    snPDUSessionAMBR: changed(secondary?.before?.ambr, secondary?.ambr ?? master?.ambr),
    sNSSAI: changed((secondary ?? master)?.before?.slice, session.sNSSAI),
    snTerminated: secondary?.before && changeAtSecondary(secondary, secondary.before),
    mnTerminated: master?.before && changeAtMaster(master, master.before, endpoints),
  }));
}

const changed = <Value>(before: Value | undefined, after: Value | undefined): Value | undefined =>
  same(before, after) ? undefined : after;

const QOS = ['qosFlowLevelQoSParameters', 'offeredGBRQoSFlowInfo'] as const;

/** The flows of which the context now says something else. No message can take back an IE beside the QoS. */
function withOtherQos(flows: readonly Flow[], before: SessionPart): Flow[] {
  const others = ['tscTrafficCharacteristics' as const, ...(before.terminated === 'secondary' ? OF_TERMINATOR : [])];
  const differs = (old: Flow, flow: Flow): boolean =>
    !same(pick(old, QOS), pick(flow, QOS)) || others.some((name) => changed<unknown>(old[name], flow[name]));
  return flows.filter((flow) => before.flows.some((old) => old.qfi === flow.qfi && differs(old, flow)));
}

/** The items that change nothing, for a session or DRB that a modification names only to give it an IE. */
export const BARE_ITEMS: BareItems<PDUSessionsToBeModifiedSNModRequestItem> = {
  secondary: (info, _, drb) => ({
    ...info,
    drbsToBeModifiedList: withDrb(info?.drbsToBeModifiedList, drb && { drbID: drb.drb }),
  }),
  master: (info, { type }, drb) => ({
    pduSessionType: type,
    ...info,
    drbsToBeModified: withDrb(info?.drbsToBeModified, drb && { drbID: drb.drb }),
  }),
};

function changeAtSecondary(
  { request, session, flows }: ResolvedSession,
  before: SessionPart,
): PDUSessionResourceModificationInfoSNterminated {
  const added = flows.filter(({ qfi }) => !qfisOf(before.flows).includes(qfi));
  // 8.3.3.2: the secondary gives up the redundant tunnel while no flow wants it.
  const redundant = flows.some((flow) => flow.redundantQoSFlowIndicator !== 'false');
  const uplinks = uplinksOf(session, flows, before);
  return {
    pduSessionNetworkInstance: changed(before.stored?.pduSessionNetworkInstance, session.pduSessionNetworkInstance),
    pduSessionCommonNetworkInstance: changed(
      before.stored?.pduSessionCommonNetworkInstance,
      session.pduSessionCommonNetworkInstance,
    ),
    redundantCommonNetworkInstance: changed(
      before.stored?.redundantCommonNetworkInstance,
      session.redundantCommonNetworkInstance,
    ),
    ulNGUTNLatUPF: changed(before.upfTunnel, uplinks.ulNGUTNLatUPF),
    redundantULNGUTNLatUPF: redundant ? changed(before.redundantUpfTunnel, uplinks.redundantULNGUTNLatUPF) : undefined,
    securityIndication: changed(before.securityIndication, session.securityIndication),
    // The default DRB was the master's while the session was split.
    defaultDRBAllowed:
      added.length > 0 && !isSplit(session, flows) ? changed(before.stored?.defaultDRBAllowed, 'true') : undefined,
    qosFlowsToBeSetupList: orNone(added),
    dataforwardinginfofromSource: offerOf(request, added),
    qosFlowsToBeModifiedList: orNone(withOtherQos(flows, before)),
    qosFlowsToBeReleasedList: orNone(without(qfisOf(before.flows), qfisOf(flows)).map((qfi) => ({ qfi, cause: MOVE }))),
    nonGBRResourcesOffered: request.offerMcg && !before.mcgOffered ? 'true' : undefined,
  };
}

function changeAtMaster(
  wanted: ResolvedSession,
  before: SessionPart,
  endpoints: Endpoints,
): PDUSessionResourceModificationInfoMNterminated {
  const { released, added, remapped } = drbChanges(before.drbs, wanted.drbs);
  const requalified = qfisOf(withOtherQos(wanted.flows, before));
  const modified = union(
    remapped,
    without(wanted.drbs, added).filter((drb) => drb.flows.some((qfi) => requalified.includes(qfi))),
  );
  return {
    pduSessionType: before.type,
    drbsToBeSetup: orNone(added.map((drb) => drbSetup(drb, wanted, endpoints))),
    drbsToBeModified: orNone(
      modified.map((drb) => ({
        drbID: drb.drb,
        drbQoS: drbQos(drb, wanted.flows),
        qosFlowsMappedtoDRBSetupMNterminated: mappingOf(drb, wanted.flows),
      })),
    ),
    drbsToBeReleased: orNone(released.map(({ drb }) => ({ drbId: drb, cause: MOVE }))),
  };
}
