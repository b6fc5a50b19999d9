/** From a plan to the items of an acknowledge. This is where tunnels are allocated. */

import { same } from '@xnplane/ran';
import type {
  Cause,
  DRBListWithCause,
  DRBsToBeSetupListSetupResponseSNterminatedItem,
  PDUSessionAdmittedAddedAddReqAckItem,
  PDUSessionAdmittedToBeModifiedSNModResponseItem,
  PDUSessionResourceModificationInfoSNterminated,
  PDUSessionResourceModificationResponseInfoSNterminated,
  PDUSessionsToBeModifiedSNModRequestItem,
  PDUSessionToBeAddedAddReqItem,
  QoSFlowLevelQoSParameters,
  QoSFlowsMappedtoDRBSetupResponseSNterminated,
  UPTransportParameters,
  UserPlaneFailureIndication,
} from '@xnplane/xnap';
import { radio } from '../association/causes.ts';
import type { Endpoints } from '../association/endpoints.ts';
import {
  type Configuration,
  type DrbLayout,
  drbIdsOf,
  type Flow,
  partOf,
  qfisOf,
  type SessionPart,
  type Tunnel,
} from '../state/configuration.ts';
import { drbChanges, drbQos, fillerDrb, flowsOn, ulConfigurationOf } from '../state/drb-mapping.ts';
import { orNone, union, without } from '../state/lists.ts';
import { forwardingOffer } from '../state/offloading.ts';
import { listedDrbs } from '../state/sessions.ts';
import type { SecondaryPlan } from './flow-plan.ts';
import type { Plan, SessionPlan } from './session-plan.ts';
import type { SessionLayout } from './state.ts';

const onXn = (drbs: readonly DrbLayout[]): DrbLayout[] => drbs.filter(({ bearer }) => bearer !== 'scg');

function mappingOf(drb: DrbLayout, flows: readonly Flow[]): QoSFlowsMappedtoDRBSetupResponseSNterminated {
  return flowsOn(drb, flows).map((flow) => ({
    qosFlowIdentifier: flow.qfi,
    mcgRequestedGBRQoSFlowInfo: flow.offeredGBRQoSFlowInfo,
  }));
}

export interface DrbItems {
  readonly setups: readonly DRBsToBeSetupListSetupResponseSNterminatedItem[];
  readonly changes: readonly {
    readonly drbID: number;
    readonly drbQoS: QoSFlowLevelQoSParameters;
    readonly qosFlowsMappedtoDRBSetupResponseSNterminated: QoSFlowsMappedtoDRBSetupResponseSNterminated;
  }[];
  readonly releases: DRBListWithCause;
}

/** What the master must hear of a new layout: the changes among the DRBs that use its radio, and in the QoS of their flows. */
export function drbItems(
  session: number,
  before: readonly DrbLayout[],
  after: readonly DrbLayout[],
  flows: readonly Flow[],
  endpoints: Endpoints,
  cause: Cause,
  requalified: readonly number[] = [],
): DrbItems {
  const { added, remapped, released } = drbChanges(onXn(before), onXn(after));
  const item = (drb: DrbLayout): DrbItems['changes'][number] => ({
    drbID: drb.drb,
    drbQoS: drbQos(drb, flows),
    qosFlowsMappedtoDRBSetupResponseSNterminated: mappingOf(drb, flows),
  });
  return {
    setups: added.map((drb) => ({
      ...item(drb),
      snULPDCPUPTNLInfo: [{ upTNLInfo: endpoints.at('bearer', session, drb.drb), cellGroupID: 0 }],
      rlcMode: drb.rlcMode,
      ulConfiguration: ulConfigurationOf(drb),
    })),
    changes: union(
      remapped,
      without(onXn(after), added).filter((drb) => drb.flows.some((qfi) => requalified.includes(qfi))),
    ).map(item),
    releases: released.map(({ drb, rlcMode }) => ({ drbId: drb, cause, rlcMode })),
  };
}

const REMAPPED = radio('action-desirable-for-radio-reasons');

function scgEnd(session: number, drb: number, endpoints: Endpoints): UPTransportParameters {
  return [{ upTNLInfo: endpoints.at('bearer', session, drb), cellGroupID: 1 }];
}

/** What setup and modification both answer for the flows that come to this node. */
function arrivals(
  session: number,
  { dataforwardinginfofromSource: offer }: PDUSessionResourceModificationInfoSNterminated,
  plan: SecondaryPlan,
  endpoints: Endpoints,
): Pick<
  PDUSessionResourceModificationResponseInfoSNterminated,
  'dataforwardinginfoTarget' | 'drbIDsTakenintouse' | 'securityResult'
> {
  const taken = drbIdsOf([plan]).filter((drb) => offer?.sourceDRBtoQoSFlowMapping?.some(({ drbID }) => drbID === drb));
  return {
    dataforwardinginfoTarget: endpoints.accept(
      session,
      offer,
      (qfi) => qfisOf(plan.flows).includes(qfi),
      (drb) => taken.includes(drb),
    ),
    drbIDsTakenintouse: orNone(taken),
    securityResult: plan.securityResult,
  };
}

export function addedItem(
  { item, secondary, master }: SessionPlan<PDUSessionToBeAddedAddReqItem>,
  inherited: readonly SessionPart[],
  endpoints: Endpoints,
): PDUSessionAdmittedAddedAddReqAckItem {
  const { pduSessionId: session, snTerminated: setup } = item;
  const kept = partOf(inherited, session, 'secondary');
  return {
    pduSessionId: session,
    snTerminated: setup &&
      secondary && {
        ...arrivals(session, setup, secondary, endpoints),
        dlNGUTNLatNGRAN: endpoints.at('bearer', session, undefined, kept?.downlinkTunnel),
        drbsToBeSetup: orNone(drbItems(session, [], secondary.drbs, secondary.flows, endpoints, REMAPPED).setups),
        qosFlowsNotAdmittedList: orNone(secondary.refusedFlows),
        redundantDLNGUTNLatNGRAN:
          setup.redundantULNGUTNLatUPF && endpoints.at('redundant', session, undefined, kept?.redundantDownlinkTunnel),
        usedRSNInformation: setup.redundantPDUSessionInformation,
      },
    mnTerminated: master && {
      drbsAdmittedList: master.admitted.map((drbID) => ({
        drbID,
        snDLSCGUPTNLInfo: scgEnd(session, drbID, endpoints),
      })),
      drbsNotAdmittedSetupModifyList: orNone(master.refused),
    },
  };
}

export function modifiedItem(
  { item, secondary, master }: SessionPlan<PDUSessionsToBeModifiedSNModRequestItem>,
  parts: readonly SessionPart[],
  endpoints: Endpoints,
): PDUSessionAdmittedToBeModifiedSNModResponseItem {
  const session = item.pduSessionId;
  const before = partOf(parts, session, 'secondary');
  const admitted = master?.admitted.map((drbID) => ({
    drbID,
    snDLSCGUPTNLInfo: drbIdsOf([master]).includes(drbID) ? scgEnd(session, drbID, endpoints) : undefined,
  }));
  return {
    pduSessionId: session,
    snTerminated: secondary && before && changeAtSecondary(item, secondary, before, endpoints),
    mnTerminated: admitted && {
      drbsAdmittedList: orNone(admitted) ?? [{ drbID: fillerDrb([], partOf(parts, session, 'master')?.drbs ?? []) }],
      drbsReleasedList: orNone(listedDrbs(item.mnTerminated?.drbsToBeReleased)),
    },
  };
}

/** 9.2.3.210: the indication names the tunnel by its two ends. Ours settles it, as the UPF may use one end for both. */
function failedTunnel(
  { dlNGUTNLatNGRAN: ours, ulNGUTNLatNGRAN: upf }: UserPlaneFailureIndication,
  part: SessionPart,
): 'bearer' | 'redundant' {
  if (!part.redundantDownlinkTunnel || sameTunnel(ours, part.downlinkTunnel)) return 'bearer';
  const byUpf = sameTunnel(upf, part.redundantUpfTunnel) && !sameTunnel(upf, part.upfTunnel);
  return byUpf || sameTunnel(ours, part.redundantDownlinkTunnel) ? 'redundant' : 'bearer';
}

function sameTunnel({ gtpTunnel: one }: Tunnel, other: Tunnel | undefined): boolean {
  return one?.gtpTeid === other?.gtpTunnel?.gtpTeid && same(one?.tnlAddress, other?.gtpTunnel?.tnlAddress);
}

function changeAtSecondary(
  {
    pduSessionId: session,
    snTerminated: info = {},
    userPlaneFailureIndication: failure,
  }: PDUSessionsToBeModifiedSNModRequestItem,
  plan: SecondaryPlan,
  before: SessionPart,
  endpoints: Endpoints,
): PDUSessionResourceModificationResponseInfoSNterminated {
  const known = before.drbs.filter(({ drb }) => !listedDrbs(info.drbsToBeReleased).includes(drb));
  const qosOf = (flow: Flow | undefined): unknown => [flow?.qosFlowLevelQoSParameters, flow?.offeredGBRQoSFlowInfo];
  const requalified = plan.flows.filter(
    (flow) => !same(qosOf(flow), qosOf(before.flows.find(({ qfi }) => qfi === flow.qfi))),
  );
  const { setups, changes, releases } = drbItems(
    session,
    known,
    plan.drbs,
    plan.flows,
    endpoints,
    REMAPPED,
    qfisOf(requalified),
  );
  const gone = without(qfisOf(before.flows), qfisOf(plan.flows));
  const failed = failure && failedTunnel(failure, before);
  const redundancyBegins = info.redundantULNGUTNLatUPF && !before.redundantDownlinkTunnel;
  const redundant =
    (redundancyBegins || failed === 'redundant') &&
    plan.flows.some((flow) => flow.redundantQoSFlowIndicator !== 'false');
  return {
    ...arrivals(session, info, plan, endpoints),
    // 8.3.3.2: a failed NG-U tunnel gets a new endpoint.
    dlNGUTNLatNGRAN: failed === 'bearer' ? endpoints.at('bearer', session) : undefined,
    redundantDLNGUTNLatNGRAN: redundant ? endpoints.at('redundant', session) : undefined,
    drbsToBeSetup: orNone(setups),
    drbsToBeModified: orNone(changes),
    drbsToBeReleased: orNone(releases),
    dataforwardinginfofromSource: forwardingOffer(gone),
    qosFlowsNotAdmittedTBAdded: orNone(plan.refusedFlows),
    qosFlowsReleased: orNone(gone.map((qfi) => ({ qfi }))),
  };
}

export function layoutsOf({ added, modified }: Plan): SessionLayout[] {
  return [...added, ...modified].flatMap(({ item, secondary }) =>
    secondary ? [{ session: item.pduSessionId, drbs: secondary.drbs }] : [],
  );
}

/** Adds the DRBs that the exchange did not carry. One that the master gave no resources is an SCG bearer too. */
export function withScgBearers(configuration: Configuration, layouts: readonly SessionLayout[]): Configuration {
  const sessions = configuration.sessions.map((part) => {
    const layout = part.terminated === 'secondary' && layouts.find(({ session }) => session === part.session);
    if (!layout) return part;
    const agreed = part.drbs.filter(({ bearer }) => bearer !== 'scg');
    const own = layout.drbs
      .filter(({ drb }) => !agreed.some((other) => other.drb === drb))
      .map(({ drb, flows, rlcMode }) => ({ drb, flows, rlcMode, bearer: 'scg' as const }));
    return { ...part, drbs: [...agreed, ...own].sort((a, b) => a.drb - b.drb) };
  });
  return { ...configuration, sessions };
}
