/**
 * The configuration after each exchange of messages. Both nodes run these functions on what crossed the wire, in the
 * same order, and so their copies agree.
 */

import { type CellName, cellName, pick, targetCgi } from '@xnplane/ran';
import type {
  CPAInformationAck,
  LowerLayerPresenceStatusChange,
  NRCGI,
  SCGActivationRequest,
  SCGActivationStatus,
  SNodeAdditionRequest,
  SNodeAdditionRequestAcknowledge,
  SNodeModificationConfirm,
  SNodeModificationRequest,
  SNodeModificationRequestAcknowledge,
  SNodeModificationRequired,
  XnUAddressIndication,
} from '@xnplane/xnap';
import {
  type Conditional,
  type Configuration,
  drbIdsOf,
  isCandidate,
  partOf,
  partsAt,
  type Role,
  type SessionPart,
  STORED,
  srbsOf,
  staysPrepared,
  UNCONFIGURED,
} from './configuration.ts';
import { present, union, without } from './lists.ts';
import { addedParts, itemFor, modifiedPart, requiredPart, sessionIdsOf } from './sessions.ts';
import { coordinationAfter, storedAfter } from './stored.ts';

export const cellsOf = (list: readonly { readonly pscellId: NRCGI }[] = []): CellName[] =>
  list.map(({ pscellId }) => cellName({ nr: pscellId }));

/** 9.1.2.2: the list with other information replaces the plain one. */
const candidatesOf = (info: CPAInformationAck): CellName[] =>
  cellsOf(info.cpaccandidatePSCellsWotherInfoList ?? info.candidatePscells);

export const SCG_STATES: Partial<Record<SCGActivationStatus | SCGActivationRequest, 'activated' | 'deactivated'>> = {
  'activate-scg': 'activated',
  'scg-activated': 'activated',
  'deactivate-scg': 'deactivated',
  'scg-deactivated': 'deactivated',
};

const LOWER_LAYERS: Partial<
  Record<LowerLayerPresenceStatusChange, { from?: string; to: Configuration['lowerLayers'] }>
> = {
  'release-lower-layers': { to: 'released' },
  'suspend-lower-layers': { from: 'present', to: 'suspended' },
  // 8.3.3.4: the IE is ignored unless the lower layers were released.
  're-establish-lower-layers': { from: 'released', to: 'present' },
  'resume-lower-layers': { from: 'suspended', to: 'present' },
};

export function lowerLayersAfter(
  now: Configuration['lowerLayers'],
  change: LowerLayerPresenceStatusChange | undefined,
): Configuration['lowerLayers'] {
  const rule = change && LOWER_LAYERS[change];
  return rule && (rule.from ?? now) === now ? rule.to : now;
}

export function hasNoSessions(request: SNodeAdditionRequest): boolean {
  return request.iabNodeIndication !== undefined && request.noPDUSessionIndication !== undefined;
}

/** An id that an MN-terminated DRB has is not the secondary's to give. */
function pool(ids: readonly number[], sessions: readonly SessionPart[]): number[] {
  return without(union(ids), drbIdsOf(partsAt(sessions, 'master'))).sort((a, b) => a - b);
}

const takenIntoUse = (
  items: readonly {
    readonly snTerminated?: { readonly drbIDsTakenintouse?: readonly number[] | undefined } | undefined;
  }[] = [],
): number[] => items.flatMap((item) => item.snTerminated?.drbIDsTakenintouse ?? []);

/** What a request alone says, before any answer. */
export function requestedConfiguration(request: SNodeAdditionRequest): Configuration {
  const preparedKeys = request.cpaInformationRequest?.sCPACRequestInfo?.sCPACSecurityConfigList ?? [];
  return {
    ...UNCONFIGURED,
    drbIds: request.availableDRBIDs ?? [],
    ambr: request.sNGRANnodeUEAMBR,
    stored: pick(request, STORED),
    // 9.1.2.1: beside subsequent CPAC or LTM, the key of the request is ignored.
    key: preparedKeys.length > 0 || request.ltmpsCellInformationAddReq ? undefined : request.sNgRANnodeSecurityKey,
    preparedKeys,
  };
}

export function afterAddition(request: SNodeAdditionRequest, answer: SNodeAdditionRequestAcknowledge): Configuration {
  const notAdmitted = answer.pduSessionNotAdmittedAddReqAck;
  // 8.3.1.4: a session that is in both lists has failed.
  const failed = [
    ...sessionIdsOf(notAdmitted?.pduSessionResourcesNotAdmittedSNterminated),
    ...sessionIdsOf(notAdmitted?.pduSessionResourcesNotAdmittedMNterminated),
  ];
  const admitted = hasNoSessions(request) ? [] : answer.pduSessionAdmittedAddedAddReqAck;
  const sessions = request.pduSessionToBeAddedAddReq.flatMap((item) => {
    const result = itemFor(admitted, item.pduSessionId);
    return result && !failed.includes(item.pduSessionId) ? addedParts(item, result) : [];
  });
  const base = requestedConfiguration(request);
  return {
    ...base,
    sessions,
    drbIds: pool([...base.drbIds, ...takenIntoUse(admitted)], sessions),
    splitSrbs: srbsOf(answer.admittedSplitSRB).filter((srb) => srbsOf(request.requestedSplitSRB).includes(srb)),
    scg: (answer.scgActivationStatus && SCG_STATES[answer.scgActivationStatus]) ?? 'activated',
    fastMcgRecovery: answer.availableFastMCGRecoveryViaSRB3 !== undefined,
    psCell: answer.locationInformationSN && cellName(answer.locationInformationSN),
    conditional: conditionOfAddition(request, answer),
    ...present({ secondaryCoordination: answer.mrDCResourceCoordinationInfo }),
  };
}

function conditionOfAddition(
  request: SNodeAdditionRequest,
  answer: SNodeAdditionRequestAcknowledge,
): Conditional | undefined {
  if (request.ltmpsCellInformationAddReq)
    return { kind: 'ltm', cells: cellsOf(answer.ltmpsCellInformationAddReqAck?.ltmCandidatePSCellPreparedList) };
  const prepared = answer.cpaInformationAck;
  if (request.cpaInformationRequest) {
    // 8.3.1.2: a secondary that accepts S-CPAC shows it by this list.
    const subsequent = request.cpaInformationRequest.sCPACRequestInfo && prepared?.cpaccandidatePSCellsWotherInfoList;
    return { kind: subsequent ? 'subsequent-cpac' : 'cpac', cells: prepared ? candidatesOf(prepared) : [] };
  }
  return request.choinformationAddReq || request.ltmInformationSCGAddReq ? { kind: 'handover', cells: [] } : undefined;
}

function fastMcgRecoveryAfter(
  { fastMcgRecovery }: Configuration,
  said: SNodeModificationRequestAcknowledge | SNodeModificationRequired,
): boolean {
  return !said.releaseFastMCGRecoveryViaSRB3 && (fastMcgRecovery || !!said.availableFastMCGRecoveryViaSRB3);
}

export function afterModification(
  before: Configuration,
  request: SNodeModificationRequest,
  answer: SNodeModificationRequestAcknowledge,
): Configuration {
  const context = request.ueContextInfoSNModRequest;
  const admitted = answer.pduSessionAdmittedSNModResponse;
  const sessions = sessionsAfterModification(before.sessions, request, answer);
  const subsequentKeys = request.cpaInformationModReq?.sCPACRequestInfo?.sCPACSecurityConfigList;
  const ltmKeys = request.ltmpsCellInformationUpdateReq?.ltmSCGSecurityConfiguration?.flatMap(
    (item) => item.ltmSCGSecurityConfigInfo,
  );
  const left = request.cpaInformationModReq?.sCPACInterSNExecutionNotify ?? request.ltmInterSNExecutionNotification;
  const newSrbs = srbsOf(answer.admittedSplitSRB).filter((srb) => srbsOf(request.requestedSplitSRB).includes(srb));
  const taken = [
    ...takenIntoUse(admitted?.pduSessionResourcesAdmittedToBeAdded),
    ...takenIntoUse(admitted?.pduSessionResourcesAdmittedToBeModified),
  ];
  return {
    ...before,
    ...present({
      ambr: context?.sNgRANnodeUEAMBR,
      scg: answer.scgActivationStatus && SCG_STATES[answer.scgActivationStatus],
      psCell: answer.locationInformationSN && cellName(answer.locationInformationSN),
      preparedKeys: subsequentKeys ?? ltmKeys,
      secondaryCoordination: coordinationAfter(before.secondaryCoordination, answer.mrDCResourceCoordinationInfo),
    }),
    // 9.1.2.5: beside the keys of subsequent CPAC, the key of the request is ignored.
    ...(context?.sNgRANnodeSecurityKey &&
      !subsequentKeys && { key: context.sNgRANnodeSecurityKey, skCounter: undefined }),
    serving: before.serving && !left,
    sessions,
    drbIds: pool([...before.drbIds, ...(request.additionalDRBIDs ?? []), ...taken], sessions),
    splitSrbs: without(union(before.splitSrbs, newSrbs), srbsOf(answer.admittedSplitSRBrelease)).sort(),
    lowerLayers: lowerLayersAfter(before.lowerLayers, context?.lowerLayerPresenceStatusChange),
    fastMcgRecovery: fastMcgRecoveryAfter(before, answer),
    conditional: conditionOfModification(before.conditional, request, answer),
    stored: { ...storedAfter(before.stored, request), ...pick(answer, ['sourceSNToTargetSNQMCInfo']) },
  };
}

function sessionsAfterModification(
  before: readonly SessionPart[],
  { ueContextInfoSNModRequest: context }: SNodeModificationRequest,
  {
    pduSessionAdmittedSNModResponse: admitted,
    pduSessionNotAdmittedSNModResponse: refused,
  }: SNodeModificationRequestAcknowledge,
): SessionPart[] {
  const failed = refused?.pduSessionResourcesNotAdmittedList
    ? sessionIdsOf(refused.pduSessionResourcesNotAdmittedList)
    : (refused?.pduSessionList ?? []);
  const released = sessionIdsOf(context?.pduSessionResourceToBeReleased?.pduSessionList);
  const kept = before
    .filter(({ session }) => !released.includes(session))
    .flatMap((part) =>
      failed.includes(part.session)
        ? [part]
        : modifiedPart(
            part,
            itemFor(context?.pduSessionResourceToBeModified, part.session),
            itemFor(admitted?.pduSessionResourcesAdmittedToBeModified, part.session),
          ),
    );
  const added = (context?.pduSessionResourceToBeAdded ?? []).flatMap((item) => {
    const result = itemFor(admitted?.pduSessionResourcesAdmittedToBeAdded, item.pduSessionId);
    return result && !failed.includes(item.pduSessionId) ? addedParts(item, result) : [];
  });
  return [...kept.filter(({ session, terminated }) => !partOf(added, session, terminated)), ...added];
}

function conditionOfModification(
  before: Conditional | undefined,
  request: SNodeModificationRequest,
  { cpaInformationModReqAck: prepared, ltmpsCellInformationUpdateReqAck: ltm }: SNodeModificationRequestAcknowledge,
): Conditional | undefined {
  if (request.cpaInformationModReq && prepared) {
    const subsequent = request.cpaInformationModReq.sCPACRequestInfo || before?.kind === 'subsequent-cpac';
    return { kind: subsequent ? 'subsequent-cpac' : 'cpac', cells: candidatesOf(prepared) };
  }
  const update = request.ltmpsCellInformationUpdateReq;
  if (update && ltm?.ltmCandidatePSCellPreparedList)
    return { kind: 'ltm', cells: cellsOf(ltm.ltmCandidatePSCellPreparedList) };
  return before && { ...before, cells: without(before.cells, cellsOf(update?.ltmCandidatePSCellToBeCancelled)) };
}

/**
 * Whether S-NODE RECONFIGURATION COMPLETE is to follow a modification. It does not where the container only answers
 * a query, where the UE applies it at some later time, or where the confirm of the secondary's own procedure does the job.
 */
export function awaitsCompletion(
  before: Configuration,
  request: SNodeModificationRequest,
  answer: SNodeModificationRequestAcknowledge,
): boolean {
  const exempt =
    request.scgConfigurationQuery ??
    request.snTriggered ??
    request.cpaInformationModReq ??
    request.cpcInformationUpdate ??
    request.choinformationModReq ??
    request.ltmpsCellInformationUpdateReq ??
    request.ltmInformationSCGModReq ??
    request.ltmInterSNExecutionNotification;
  return answer.snToMNContainer !== undefined && exempt === undefined && !isCandidate(before);
}

/** The UE has applied the configuration. Absent if `skCounter` names no prepared key (8.3.2.2). */
export function afterCompletion(before: Configuration, skCounter: number | undefined): Configuration | undefined {
  const cells = before.serving ? [] : (before.conditional?.cells ?? []);
  const done = {
    ...before,
    // The message does not name the cell that the UE has chosen, so that is known only where it had no choice.
    ...(cells.length === 1 && { psCell: cells[0] }),
    serving: true,
    conditional: before.serving || staysPrepared(before) ? before.conditional : undefined,
  };
  if (skCounter === undefined || before.preparedKeys.length === 0) return done.key && done;
  const chosen = before.preparedKeys.find((item) => item.skCounter === skCounter);
  return (
    chosen && {
      ...done,
      skCounter,
      key: chosen.sNgRANnodeSecurityKey,
      preparedKeys: without(before.preparedKeys, [chosen]),
    }
  );
}

/** 8.3.4.2: a session with a user plane error is released, whether or not the other list names it. */
export function releasedByRequirement(
  parts: readonly SessionPart[],
  required: SNodeModificationRequired,
): Record<Role, number[]> {
  const failed = sessionIdsOf(required.pduSessionsListToBeReleasedUPError);
  // Of a split session, only the part at the secondary has the tunnel that failed.
  const atMaster = failed.filter((session) => partOf(parts, session, 'master') && !partOf(parts, session, 'secondary'));
  const released = required.pduSessionToBeReleasedSNModRequired;
  return {
    secondary: union(sessionIdsOf(released?.snTerminated), without(failed, atMaster)),
    master: union(sessionIdsOf(released?.mnTerminated), atMaster),
  };
}

function scgAfterRequirement({ scg }: Configuration, required: SNodeModificationRequired): Configuration['scg'] {
  if (required.scgIndicator) return 'released';
  const requested = required.scgActivationRequest && SCG_STATES[required.scgActivationRequest];
  // A new PSCell means that there is an SCG again.
  return requested ?? (scg === 'released' && required.locationInformationSN ? 'activated' : scg);
}

export function afterRequiredModification(
  before: Configuration,
  required: SNodeModificationRequired,
  confirm: SNodeModificationConfirm,
): Configuration {
  const gone = releasedByRequirement(before.sessions, required);
  const sessions = before.sessions
    .filter(({ session, terminated }) => !gone[terminated].includes(session))
    .flatMap((part) =>
      requiredPart(
        part,
        itemFor(required.pduSessionToBeModifiedSNModRequired, part.session),
        itemFor(confirm.pduSessionAdmittedModSNModConfirm, part.session),
      ),
    );
  const returned = [
    ...(required.spareDRBIDs ?? []),
    ...takenIntoUse(confirm.pduSessionAdmittedModSNModConfirm),
    ...(confirm.pduSessionReleasedSNModConfirm?.snTerminated?.flatMap((item) => item.drbIDsTakenintouse ?? []) ?? []),
  ];
  const cancelled = cellsOf(required.ltmpsCellInformationUpdateReqired?.ltmCandidatePSCellToBeCancelled);
  const updated = required.cpacInformationModRequired;
  const kind = required.sCPACRequest ? 'subsequent-cpac' : (before.conditional?.kind ?? 'cpac');
  return {
    ...before,
    ...present({
      psCell: required.locationInformationSN && cellName(required.locationInformationSN),
      secondaryCoordination: coordinationAfter(before.secondaryCoordination, required.mrDCResourceCoordinationInfo),
    }),
    scg: scgAfterRequirement(before, required),
    fastMcgRecovery: fastMcgRecoveryAfter(before, required),
    stored: storedAfter(before.stored, pick(confirm, ['mrDCResourceCoordinationInfo'])),
    sessions,
    drbIds: pool([...without(before.drbIds, returned), ...(confirm.additionalDRBIDs ?? [])], sessions),
    conditional: updated
      ? { kind, cells: candidatesOf(updated) }
      : before.conditional && { ...before.conditional, cells: without(before.conditional.cells, cancelled) },
  };
}

/** 8.2.6.2: the master's ends of SN-terminated bearers, and the DRB ids that it has taken over. */
export function afterAddresses(
  before: Configuration,
  indication: Pick<XnUAddressIndication, 'xnUAddressInfoperPDUSessionList'>,
): Configuration {
  const items = indication.xnUAddressInfoperPDUSessionList;
  const sessions = before.sessions.map((part) => {
    const ends = items.find((item) => item.pduSessionID === part.session)?.pduSessionResourceSetupCompleteInfoSNterm;
    if (ends === undefined || part.terminated === 'master') return part;
    const drbs = part.drbs.map((drb) => {
      const masterTunnel = ends.drbsToBeSetupList.find(({ drbID }) => drbID === drb.drb)?.mnXnUTNLInfoatM;
      return masterTunnel && drb.bearer !== 'scg' ? { ...drb, masterTunnel } : drb;
    });
    return { ...part, drbs };
  });
  return {
    ...before,
    sessions,
    drbIds: without(
      before.drbIds,
      items.flatMap((item) => item.drbIDsTakenintouse ?? []),
    ),
  };
}

export const psCellItems = (cells: readonly string[]): { pscellId: NRCGI }[] =>
  cells.map((cell) => ({ pscellId: targetCgi(cell).nr as NRCGI }));
