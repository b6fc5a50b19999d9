/** How a request and its answer change the sessions. What an answer says of something not asked for is ignored. */
import type {
  DRBListWithCause,
  DRBsAdmittedListModificationResponseMNterminatedItem,
  DRBsToBeSetupListSetupMNterminatedItem,
  DRBsToBeSetupListSetupResponseSNterminatedItem,
  PDUSessionAdmittedAddedAddReqAckItem,
  PDUSessionAdmittedModSNModConfirmItem,
  PDUSessionAdmittedToBeModifiedSNModResponseItem,
  PDUSessionResourceModificationInfoMNterminated,
  PDUSessionResourceModificationInfoSNterminated,
  PDUSessionResourceModificationResponseInfoMNterminated,
  PDUSessionResourceModificationResponseInfoSNterminated,
  PDUSessionResourceModRqdInfoMNterminated,
  PDUSessionResourceModRqdInfoSNterminated,
  PDUSessionsToBeModifiedSNModRequestItem,
  PDUSessionToBeAddedAddReqItem,
  PDUSessionToBeModifiedSNModRequiredItem,
  QoSFlowsMappedtoDRBSetupMNterminated,
  UPTransportParameters,
} from '@xnplane/xnap';
import { type Drb, type Flow, qfisOf, type SessionPart, type Tunnel } from './configuration.ts';
import { present, union } from './lists.ts';
import { withDrbIes, withSessionIes } from './stored.ts';

export const itemFor = <Item extends { readonly pduSessionId: number }>(
  items: readonly Item[] | undefined,
  session: number,
): Item | undefined => items?.find((item) => item.pduSessionId === session);

export const sessionIdsOf = (items: readonly { readonly pduSessionId: number }[] = []): number[] =>
  items.map((item) => item.pduSessionId);

export const listedDrbs = (list: DRBListWithCause = []): number[] => list.map(({ drbId }) => drbId);

const drbItem = <Item extends { readonly drbID: number }>(
  items: readonly Item[] | undefined,
  drb: number,
): Item | undefined => items?.find((item) => item.drbID === drb);

const tunnelOf = (parameters: UPTransportParameters | undefined): Tunnel | undefined => parameters?.[0]?.upTNLInfo;

const mapped = (flows: readonly { readonly qosFlowIdentifier: number }[]): number[] =>
  flows.map((flow) => flow.qosFlowIdentifier);

export function flowsOfMapping(mapping: QoSFlowsMappedtoDRBSetupMNterminated = []): Flow[] {
  return mapping.map(({ qosFlowIdentifier: qfi, qosFlowLevelQoSParameters, tscTrafficCharacteristics }) => ({
    qfi,
    qosFlowLevelQoSParameters,
    ...present({ tscTrafficCharacteristics }),
  }));
}

// 9.2.1.6, 9.2.1.7: only a split bearer has an UL Configuration.
function masterDrb(
  item: DRBsToBeSetupListSetupMNterminatedItem,
  answer: DRBsAdmittedListModificationResponseMNterminatedItem | undefined,
): Drb {
  const drb: Drb = {
    drb: item.drbID,
    flows: mapped(item.qosFlowsMappedtoDRBSetupMNterminated),
    bearer: item.ulConfiguration ? 'split' : 'scg',
    rlcMode: item.rlcMode,
    masterTunnel: tunnelOf(item.mnULPDCPUPTNLInfo),
    secondaryTunnel: tunnelOf(answer?.snDLSCGUPTNLInfo),
    ...present({ lcid: answer?.lcid }),
  };
  return withDrbIes(drb, item, answer);
}

function secondaryDrb(item: DRBsToBeSetupListSetupResponseSNterminatedItem): Drb {
  const drb: Drb = {
    drb: item.drbID,
    flows: mapped(item.qosFlowsMappedtoDRBSetupResponseSNterminated),
    bearer: item.ulConfiguration ? 'split' : 'mcg',
    rlcMode: item.rlcMode,
    secondaryTunnel: tunnelOf(item.snULPDCPUPTNLInfo),
  };
  return withDrbIes(drb, item);
}

/** Drops the DRBs without a flow, the flows of the master without a DRB, and a part with nothing left. */
function tidied(part: SessionPart): SessionPart[] {
  const flows = [...new Map(part.flows.map((flow) => [flow.qfi, flow])).values()];
  const drbs = [...new Map(part.drbs.map((drb) => [drb.drb, drb])).values()]
    .map((drb) => ({ ...drb, flows: union(drb.flows).filter((qfi) => qfisOf(flows).includes(qfi)) }))
    .filter((drb) => drb.flows.length > 0)
    .sort((a, b) => a.drb - b.drb);
  const carried = flows.filter(
    ({ qfi }) => part.terminated === 'secondary' || drbs.some((drb) => drb.flows.includes(qfi)),
  );
  return carried.length > 0 ? [{ ...part, flows: carried, drbs }] : [];
}

export function addedParts(
  item: PDUSessionToBeAddedAddReqItem,
  answer: PDUSessionAdmittedAddedAddReqAckItem,
): SessionPart[] {
  const session = { session: item.pduSessionId, slice: item.sNSSAI, ambr: item.snPDUSessionAMBR };
  const parts: SessionPart[] = [];
  if (item.snTerminated && answer.snTerminated) {
    const [setup, response] = [item.snTerminated, answer.snTerminated];
    const refused = qfisOf(response.qosFlowsNotAdmittedList);
    parts.push({
      ...session,
      terminated: 'secondary',
      type: setup.pduSessionType,
      flows: setup.qosFlowsToBeSetupList.filter(({ qfi }) => !refused.includes(qfi)),
      drbs: response.drbsToBeSetup?.map(secondaryDrb) ?? [],
      mcgOffered: setup.nonGBRResourcesOffered === 'true',
      upfTunnel: setup.ulNGUTNLatUPF,
      downlinkTunnel: response.dlNGUTNLatNGRAN,
      redundantUpfTunnel: setup.redundantULNGUTNLatUPF,
      redundantDownlinkTunnel: response.redundantDLNGUTNLatNGRAN,
      securityIndication: setup.securityIndication,
      securityResult: response.securityResult,
    });
  }
  if (item.mnTerminated && answer.mnTerminated) {
    const blank: SessionPart = {
      ...session,
      terminated: 'master',
      type: item.mnTerminated.pduSessionType,
      flows: [],
      drbs: [],
    };
    parts.push(modifiedAtMaster(blank, item.mnTerminated, answer.mnTerminated));
  }
  return parts.flatMap((part) =>
    tidied(withSessionIes(part, item, part.terminated === 'secondary' ? item.snTerminated : undefined)),
  );
}

export function modifiedPart(
  part: SessionPart,
  item: PDUSessionsToBeModifiedSNModRequestItem | undefined,
  answer: PDUSessionAdmittedToBeModifiedSNModResponseItem | undefined,
): SessionPart[] {
  if (item === undefined || answer === undefined) return [part];
  const next = withSessionIes({ ...part, ...present({ slice: item.sNSSAI, ambr: item.snPDUSessionAMBR }) }, item);
  if (part.terminated === 'master' && item.mnTerminated && answer.mnTerminated)
    return tidied(modifiedAtMaster(next, item.mnTerminated, answer.mnTerminated));
  if (part.terminated === 'secondary' && item.snTerminated && answer.snTerminated)
    return tidied(modifiedAtSecondary(withSessionIes(next, item.snTerminated), item.snTerminated, answer.snTerminated));
  return [next];
}

function modifiedAtMaster(
  part: SessionPart,
  info: PDUSessionResourceModificationInfoMNterminated,
  response: PDUSessionResourceModificationResponseInfoMNterminated,
): SessionPart {
  const refused = listedDrbs(response.drbsNotAdmittedSetupModifyList);
  const admitted = ({ drbID }: { readonly drbID: number }): boolean =>
    !refused.includes(drbID) && drbItem(response.drbsAdmittedList, drbID) !== undefined;
  const setups = info.drbsToBeSetup?.filter(admitted) ?? [];
  const changes = info.drbsToBeModified?.filter(admitted) ?? [];
  const kept = part.drbs
    .filter(({ drb }) => !listedDrbs(info.drbsToBeReleased).includes(drb))
    .map((drb): Drb => {
      const change = drbItem(changes, drb.drb);
      if (change === undefined) return drb;
      const flows = change.qosFlowsMappedtoDRBSetupMNterminated;
      const answer = drbItem(response.drbsAdmittedList, drb.drb);
      return {
        ...withDrbIes(drb, change, answer),
        ...present({
          flows: flows && mapped(flows),
          bearer: change.ulConfiguration && ('split' as const),
          masterTunnel: tunnelOf(change.mnULPDCPUPTNLInfo),
          secondaryTunnel: tunnelOf(answer?.snDLSCGUPTNLInfo),
          lcid: answer?.lcid,
        }),
      };
    });
  return {
    ...part,
    flows: [
      ...part.flows,
      ...[...changes, ...setups].flatMap((item) => flowsOfMapping(item.qosFlowsMappedtoDRBSetupMNterminated)),
    ],
    drbs: [...kept, ...setups.map((item) => masterDrb(item, drbItem(response.drbsAdmittedList, item.drbID)))],
  };
}

/** The flows of an SN-terminated part after a modification, of which those in `refused` are not set up or changed. */
export function modifiedFlows(
  flows: readonly Flow[],
  info: PDUSessionResourceModificationInfoSNterminated,
  refused: readonly number[],
): Flow[] {
  const admitted = ({ qfi }: { readonly qfi: number }): boolean => !refused.includes(qfi);
  const changes = info.qosFlowsToBeModifiedList?.filter(admitted) ?? [];
  return [
    ...flows
      .filter(({ qfi }) => !qfisOf(info.qosFlowsToBeReleasedList).includes(qfi))
      .map((flow) => ({ ...flow, ...present(changes.find(({ qfi }) => qfi === flow.qfi) ?? {}) })),
    ...(info.qosFlowsToBeSetupList?.filter(admitted) ?? []),
  ];
}

function modifiedAtSecondary(
  part: SessionPart,
  info: PDUSessionResourceModificationInfoSNterminated,
  response: PDUSessionResourceModificationResponseInfoSNterminated,
): SessionPart {
  const released = [...listedDrbs(info.drbsToBeReleased), ...listedDrbs(response.drbsToBeReleased)];
  const kept = part.drbs
    .filter(({ drb }) => !released.includes(drb))
    .map((drb): Drb => {
      const [ofMaster, ofSecondary] = [
        drbItem(info.drbsToBeModifiedList, drb.drb),
        drbItem(response.drbsToBeModified, drb.drb),
      ];
      const flows = ofSecondary?.qosFlowsMappedtoDRBSetupResponseSNterminated;
      return {
        ...withDrbIes(drb, ofSecondary),
        ...present({
          flows: flows && mapped(flows),
          masterTunnel: tunnelOf(ofMaster?.mnDLSCGUPTNLInfo),
          secondaryTunnel: tunnelOf(ofSecondary?.snULPDCPUPTNLInfo),
          lcid: ofMaster?.lcid,
        }),
      };
    });
  const flows = modifiedFlows(part.flows, info, qfisOf(response.qosFlowsNotAdmittedTBAdded)).filter(
    ({ qfi }) => !qfisOf(response.qosFlowsReleased).includes(qfi),
  );
  return {
    ...part,
    ...present({
      mcgOffered: info.nonGBRResourcesOffered && info.nonGBRResourcesOffered === 'true',
      upfTunnel: info.ulNGUTNLatUPF,
      downlinkTunnel: response.dlNGUTNLatNGRAN,
      redundantUpfTunnel: info.redundantULNGUTNLatUPF,
      redundantDownlinkTunnel: response.redundantDLNGUTNLatNGRAN,
      securityIndication: info.securityIndication,
      securityResult: response.securityResult,
    }),
    // 8.3.3.2: the redundant tunnel goes once no flow wants it.
    ...(flows.every((flow) => flow.redundantQoSFlowIndicator === 'false') && {
      redundantUpfTunnel: undefined,
      redundantDownlinkTunnel: undefined,
    }),
    flows,
    drbs: [...kept, ...(response.drbsToBeSetup?.map(secondaryDrb) ?? [])],
  };
}

export function requiredPart(
  part: SessionPart,
  item: PDUSessionToBeModifiedSNModRequiredItem | undefined,
  answer: PDUSessionAdmittedModSNModConfirmItem | undefined,
): SessionPart[] {
  if (part.terminated === 'master' && item?.mnTerminated) return tidied(requiredAtMaster(part, item.mnTerminated));
  if (part.terminated === 'secondary' && item?.snTerminated)
    return tidied(requiredAtSecondary(part, item.snTerminated, answer?.snTerminated));
  return [part];
}

function requiredAtMaster(part: SessionPart, info: PDUSessionResourceModRqdInfoMNterminated): SessionPart {
  const drbs = part.drbs
    .filter(({ drb }) => !listedDrbs(info.drbsToBeReleased).includes(drb))
    .map((drb) => {
      const change = drbItem(info.drbsToBeModified, drb.drb);
      return {
        ...withDrbIes(drb, change),
        ...present({ secondaryTunnel: change?.snDLSCGUPTNLInfo, lcid: change?.lcid }),
      };
    });
  return { ...part, drbs };
}

function requiredAtSecondary(
  part: SessionPart,
  info: PDUSessionResourceModRqdInfoSNterminated,
  confirm: PDUSessionAdmittedModSNModConfirmItem['snTerminated'],
): SessionPart {
  const refused = listedDrbs(confirm?.drbsNotAdmittedSetupModifyList);
  const admitted = ({ drbID }: { readonly drbID: number }): boolean =>
    !refused.includes(drbID) && drbItem(confirm?.drbsAdmittedList, drbID) !== undefined;
  const masterEnd = (drb: number): Tunnel | undefined =>
    tunnelOf(drbItem(confirm?.drbsAdmittedList, drb)?.mnDLCGUPTNLInfo);
  // The secondary has moved the flows already, so a DRB whose change the master refuses loses its MCG path.
  const lost = (info.drbsToBeModifiedList ?? []).filter((item) => !admitted(item)).map(({ drbID }) => drbID);
  const kept = part.drbs
    .filter(({ drb }) => ![...listedDrbs(info.drbsToBeReleased), ...lost].includes(drb))
    .map((drb): Drb => {
      const change = drbItem(info.drbsToBeModifiedList, drb.drb);
      if (change === undefined) return drb;
      const flows = change.qosFlowsMappedtoDRBModRqdSNterminated;
      return {
        ...withDrbIes(drb, change),
        ...present({
          flows: flows && mapped(flows),
          bearer: change.ulConfiguration && ('split' as const),
          masterTunnel: masterEnd(drb.drb),
          lcid: drbItem(confirm?.drbsAdmittedList, drb.drb)?.lcid,
          secondaryTunnel: tunnelOf(change.snULPDCPUPTNLInfo),
        }),
      };
    });
  const added = (info.drbsToBeSetupList ?? []).filter(admitted).map((item) => ({
    ...secondaryDrb({
      ...item,
      snULPDCPUPTNLInfo: item.snULPDCPUPTNLinfo,
      qosFlowsMappedtoDRBSetupResponseSNterminated: item.qosFlowsMappedtoDRBModRqdSNterminated,
    }),
    masterTunnel: masterEnd(item.drbID),
    ...present({ lcid: drbItem(confirm?.drbsAdmittedList, item.drbID)?.lcid }),
  }));
  return {
    ...part,
    ...present({ downlinkTunnel: info.dlNGUTNLatNGRAN, upfTunnel: confirm?.ulNGUTNLatUPF }),
    flows: part.flows.filter(({ qfi }) => !qfisOf(info.qosFlowsToBeReleasedList).includes(qfi)),
    drbs: [...kept, ...added],
  };
}
