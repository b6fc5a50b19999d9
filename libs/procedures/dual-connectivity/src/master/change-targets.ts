/** The targets of a change of secondary, and what each gets from the old one (8.3.5.2). */

import type { AnswerOf, Ref, Self, Step } from '@xnplane/engine';
import { type NodeName, neighbours, ownNodeName, pick, requireUe, same } from '@xnplane/ran';
import type {
  GlobalNGRANNodeID,
  LTMPSCellInformationAddReq,
  PDUSessionListWithDataForwardingRequest,
  SNodeChangeRequired,
} from '@xnplane/xnap';
import { radio } from '../association/causes.ts';
import type { Conditional } from '../state/configuration.ts';
import { cellsOf, psCellItems } from '../state/exchanges.ts';
import { orNone, present, without } from '../state/lists.ts';
import { openLeg } from './addition.ts';
import { lastingHostIes } from './context-ies.ts';
import type { Addition, admitRequiredChange, Modification } from './host-contract.ts';
import { restrictionOn } from './restrictions.ts';
import { sessionsLike } from './session-requests.ts';
import { lastingAmbr } from './shares.ts';
import { type LtmShared, liveLegs, type MasterEvents, type MasterSide, type RequestedAddition } from './state.ts';

export const MOBILITY = radio('sN-Mobility');

/** What the master's host has said of the UE, rather than of one secondary or cell. */
const INHERITED = [
  'expectedUEBehaviour',
  'sNGRANnodeMaxIPDataRateUL',
  'sNGRANnodeMaxIPDataRateDL',

  'locationInformationSNReporting',
  'psCellChangeHistory',
] as const;

/** Where the host does not say otherwise, the new secondary gets what the old one has. */
export function likeServing(
  leg: MasterSide,
  request: Addition,
  step: Step,
  offers?: PDUSessionListWithDataForwardingRequest,
  qmc?: SNodeChangeRequired['sourceSNToTargetSNQMCInfo'],
): Omit<RequestedAddition, 'trigger'> {
  const { sessions, ambr, drbIds, splitSrbs, fastMcgRecovery, stored } = leg.configuration;
  const ue = requireUe(step, leg.ue);
  const bearers = request.sessions
    ? {}
    : {
        sessions: sessionsLike(ue, sessions, leg.sharesByHost),
        sessionsInherited: true,
        drbIds: orNone(drbIds)?.slice(),
      };
  return {
    ...request,
    ambr: lastingAmbr(ambr, leg.sharesByHost, ue),
    offers,
    ltm: leg.ltmShared,
    iesByHost: lastingHostIes(step.config, ue, leg),
    splitSrbs: [...splitSrbs],
    activityLevel: stored.desiredActNotificationLevel,
    inherited: {
      ...pick(stored, INHERITED),
      requestedFastMCGRecoveryViaSRB3: fastMcgRecovery ? 'true' : undefined,
      sourceSNToTargetSNQMCInfo: qmc,
    },
    ...bearers,
    ...present(request),
  };
}

interface Target {
  readonly id: GlobalNGRANNodeID;
  readonly sourceRrcConfig: Uint8Array;
  readonly conditional?: Addition['conditional'];
  readonly ltm?: Partial<LTMPSCellInformationAddReq>;
  readonly cancel?: boolean;
}

export function ltmSharedIn({ ltmpsCellInformationChangeRequired: ltm }: SNodeChangeRequired): LtmShared {
  return ltm ? pick(ltm, ['csiResourceConfiguration', 'ltmConfigurationIDMappingList']) : {};
}

/** 9.1.2.11: the lists for CPC and LTM replace the single target. */
export function targetsOf(required: SNodeChangeRequired): Target[] {
  const { cpcInformationRequired: cpc, ltmpsCellInformationChangeRequired: ltm } = required;
  if (cpc) {
    return cpc.cpcTargetSnRequiredList.map((item) => ({
      id: item.targetSNGRANnodeID,
      sourceRrcConfig: item.snToMNContainer,
      cancel: item.cpcIndicator === 'cpc-cancellation',
      conditional: {
        kind: cpc.sCPACRequest ? 'subsequent-cpac' : 'cpac',
        maxCells: item.maxNoOfPscells,
        arrivalProbability: item.cpacEstimatedArrivalProbability,
      },
    }));
  }
  return (
    ltm?.multipleSNChangeRequiredList.map((item) => ({
      id: item.sNGRANnodeID,
      sourceRrcConfig: item.snToMNContainer,
      cancel: item.suggestedLTMCandidatePSCellList === undefined,
      conditional: {
        kind: 'ltm',
        maxCells: item.maxNrofPSCellsToPrepare,
        cells: cellsOf(item.suggestedLTMCandidatePSCellList),
      },
      ltm: {
        ...present({ suggestedLTMCandidatePSCellList: item.suggestedLTMCandidatePSCellList }),
        ...ltmSharedIn(required),
      },
    })) ?? [{ id: required.targetSNGRANnodeID, sourceRrcConfig: required.snToMNContainer }]
  );
}

/** The modification that makes a prepared candidate what the secondary now wants. None can add an LTM cell, or change the kind. */
function updateOf(prepared: Conditional | undefined, { id, conditional, ltm }: Target): Modification | undefined {
  if (!prepared || !conditional || (prepared.kind === 'ltm') !== (conditional.kind === 'ltm')) return undefined;
  if (conditional.kind !== 'ltm') return { cause: MOBILITY, conditional };
  if (without(conditional.cells, prepared.cells).length > 0) return undefined;
  const ltmpsCellInformationUpdateReq = {
    multipleSNList: [{ sNGRANnodeID: id }],
    csiResourceConfiguration: ltm?.csiResourceConfiguration,
    ltmConfigurationIDMappingList: ltm?.ltmConfigurationIDMappingList,
    ltmCandidatePSCellToBeCancelled: orNone(psCellItems(without(prepared.cells, conditional.cells))),
  };
  return { cause: MOBILITY, ies: { ltmpsCellInformationUpdateReq } };
}

/** A change that the secondary requires, with what the host has added to it. */
export interface AdmittedChange extends Pick<AnswerOf<typeof admitRequiredChange> & { admit: true }, 'candidates'> {
  readonly required: SNodeChangeRequired;
  readonly sessions: PDUSessionListWithDataForwardingRequest;
}

/** Starts what the secondary wants for one target, and gives the leg to wait for. */
export function prepareTarget(
  leg: MasterSide,
  neighbour: NodeName,
  target: Target,
  { required, sessions, candidates }: AdmittedChange,
  self: Self<MasterEvents>,
): Ref<MasterEvents> | undefined {
  const { ue, changeTargets } = leg;
  const { conditional, cancel, sourceRrcConfig, ltm } = target;
  const existing = liveLegs(self, ue, self.ref).find((other) => other.neighbour === neighbour);
  const own = existing && changeTargets.includes(neighbour);
  if (cancel) {
    if (own)
      self.signal(existing.ref, 'release', { cause: required.cause ?? radio('procedure-cancelled'), force: true });
    return undefined;
  }
  // The target must be a third node that we have Xn with, and that the UE may use.
  if ([self.neighbour, ownNodeName(self.config)].includes(neighbour) || !self.get(neighbours, neighbour))
    return undefined;
  if (restrictionOn(self, { ue, neighbour, conditional })) return undefined;
  if (existing) {
    // A UE has only one leg to each node, and the secondary has a say only in those that it asked for.
    if (!own || existing.state.name !== 'active' || existing.state.leg.predecessor !== self.ref) return undefined;
    const update = updateOf(existing.state.leg.configuration.conditional, target);
    if (update) {
      const given = candidates?.find(({ node }) => node === neighbour);
      self.signal(existing.ref, 'prepareAgain', {
        ...update,
        rrcConfig: given?.rrcConfig,
        ies: { ...update.ies, ...given?.ies },
      });
      return existing.ref;
    }
    self.signal(existing.ref, 'release', { cause: radio('procedure-cancelled'), force: true });
  }
  const request = likeServing(leg, { ue, neighbour, conditional }, self, sessions, required.sourceSNToTargetSNQMCInfo);
  return openLeg(
    self,
    { ...request, trigger: 'change-required', sourceRrcConfig, ltm: { ...request.ltm, ...ltm } },
    { predecessor: self.ref },
  );
}

/** 8.3.5.2: new CSI resources and a new id mapping are also for the LTM candidates that the request has not `named`. */
export function updateOtherCandidates(
  leg: MasterSide,
  shared: LtmShared,
  named: readonly NodeName[],
  self: Self<MasterEvents>,
): void {
  if (same({ ...leg.ltmShared, ...shared }, leg.ltmShared ?? {})) return;
  for (const { ref, neighbour, state } of liveLegs(self, leg.ue, self.ref)) {
    const sNGRANnodeID = self.get(neighbours, neighbour)?.id;
    const idle = state.name === 'active' && state.leg.configuration.conditional?.kind === 'ltm';
    if (!idle || !sNGRANnodeID || named.includes(neighbour)) continue;
    const ltmpsCellInformationUpdateReq = { multipleSNList: [{ sNGRANnodeID }], ...shared };
    self.signal(ref, 'prepareAgain', { cause: MOBILITY, ies: { ltmpsCellInformationUpdateReq } });
  }
}
