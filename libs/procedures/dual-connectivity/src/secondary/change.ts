/**
 * Change of the secondary node at its own request (TS 38.423 8.3.5, 8.3.19).
 *
 *   S-NODE CHANGE REQUIRED ──▶              starts TXnDCoverall
 *   ◀── CONFIRM | REFUSE                    the confirm releases us, unless the change is conditional
 *   ◀── CONDITIONAL PSCELL CHANGE CANCEL    a candidate has gone
 */

import { type Next, Rejection, type Self } from '@xnplane/engine';
import { globalCellId, type NodeName, nodeName, ownNodeName, SEMANTIC_ERROR, scgHistory } from '@xnplane/ran';
import type { Outbound } from '@xnplane/signalling';
import type {
  CPCCancel,
  GlobalNGRANNodeID,
  SNodeChangeConfirm,
  SNodeChangeRefuse,
  SNodeChangeRequired,
} from '@xnplane/xnap';
import { about, idsAtSecondary, withLeg } from '../association/leg.ts';
import { nodeIdOf } from '../association/node-ids.ts';
import { nodeFault } from '../association/restrictions.ts';
import { afterChangeConfirm } from '../state/change-confirm.ts';
import { cellsOf, psCellItems } from '../state/exchanges.ts';
import { orNone, union, without } from '../state/lists.ts';
import { conditionalChangeCancelled, type RequiredChange } from './host-contract.ts';
import { enterReleased, offersOf, requireRelease } from './release.ts';
import { requireIdle } from './required-modification.ts';
import { type In, OWN, type Secondary, type SecondaryEvents, type SecondarySide } from './state.ts';
import { enterActive } from './transitions.ts';

function targetLists(
  { changeTargets }: SecondarySide,
  { conditional, targets, rrcConfig: snToMNContainer }: RequiredChange,
): Partial<SNodeChangeRequired> {
  if (conditional === undefined) return {};
  if (conditional === 'ltm') {
    const multipleSNChangeRequiredList = targets.map(({ node, maxCells, cells = [], cancel }) => ({
      sNGRANnodeID: nodeIdOf(node),
      maxNrofPSCellsToPrepare: maxCells,
      snToMNContainer,
      suggestedLTMCandidatePSCellList: cancel ? undefined : psCellItems(cells),
    }));
    return { ltmpsCellInformationChangeRequired: { ltmRequestIndication: 'request', multipleSNChangeRequiredList } };
  }
  const cpcTargetSnRequiredList = targets.map(({ node, maxCells, arrivalProbability, cancel }) => ({
    targetSNGRANnodeID: nodeIdOf(node),
    cpcIndicator: cancel
      ? ('cpc-cancellation' as const)
      : changeTargets.includes(node)
        ? ('cpc-modification' as const)
        : ('cpc-initiation' as const),
    maxNoOfPscells: maxCells,
    cpacEstimatedArrivalProbability: arrivalProbability,
    snToMNContainer,
  }));
  return {
    cpcInformationRequired: {
      cpcTargetSnRequiredList,
      sCPACRequest: conditional === 'subsequent-cpac' ? 'initiation' : undefined,
    },
  };
}

export function requireChange({ leg }: In<'active'>, request: RequiredChange, self: Self<SecondaryEvents>): Secondary {
  requireIdle(leg);
  const { serving, psCell, stored } = leg.configuration;
  if (!serving) throw new Rejection('wrong-state', 'a candidate cannot be changed');
  for (const { node, cells, cancel } of request.targets) {
    if (node === ownNodeName(self.config) || node === self.neighbour)
      throw new Rejection('invalid', `${node} serves the UE already`);
    if (cancel && !leg.changeTargets.includes(node)) throw new Rejection('not-found', `${node} is no candidate`);
    // 8.3.1.2: the restriction list applies to the next SCG too.
    const suggested = request.conditional === 'ltm' ? cells : undefined;
    const fault = !cancel && nodeFault(self, stored.mobilityRestrictionList, node, suggested);
    if (fault) throw new Rejection('not-allowed', `${leg.ue} may use no cell of ${node}: ${fault}`);
  }
  const required: Outbound<'SNodeChangeRequired'> = {
    targetSNGRANnodeID: nodeIdOf(request.targets[0]?.node ?? ''),
    cause: request.cause,
    pduSessionSNChangeRequiredList: orNone(
      offersOf(leg).map(({ pduSessionId, dataforwardingInfofromSource }) => ({
        pduSessionId,
        snTerminated: { dataforwardinginfofromSource: dataforwardingInfofromSource },
      })),
    ),
    snToMNContainer: request.rrcConfig,
    scgueHistoryInformation: scgHistory(leg.visits, self.now),
    sourcePSCellID: psCell ? globalCellId(psCell) : undefined,
    sourceSNToTargetSNQMCInfo: stored.sourceSNToTargetSNQMCInfo,
    ...targetLists(leg, request),
    ...request.ies,
    ...idsAtSecondary(self),
  };
  self.send('SNodeChangeRequired', required);
  self.start('dcOverall', self.config.timersMs.dcOverall, OWN);
  self.hold();
  return enterActive({ ...leg, change: required }, self);
}

const namesOf = (ids: readonly GlobalNGRANNodeID[]): NodeName[] => ids.flatMap((id) => nodeName(id) ?? []);

export function changeConfirmed(
  state: Secondary,
  answer: SNodeChangeConfirm,
  self: Self<SecondaryEvents>,
): Next<Secondary> {
  const { change, changeTargets, configuration } = state.leg;
  if (change === undefined) return state;
  self.stop('dcOverall', OWN);
  // 8.3.5.4: a confirmed session without its info releases this node.
  if (answer.pduSessionSNChangeConfirmList?.some((item) => !item.snTerminated)) {
    self.settle({ result: 'failed', cause: SEMANTIC_ERROR });
    return requireRelease(state, { cause: SEMANTIC_ERROR }, self);
  }
  // The IE for LTM holds keys, so it stays out of the command's outcome.
  const { ltmpsCellInformationChangeConfirm, ...confirm } = answer;
  const cpc = change.cpcInformationRequired?.cpcTargetSnRequiredList ?? [];
  const ltm = change.ltmpsCellInformationChangeRequired?.multipleSNChangeRequiredList ?? [];
  if (cpc.length + ltm.length === 0) {
    self.settle({ result: 'changed', ...about(state.leg, self), confirm });
    return enterReleased(state, change.cause, self);
  }
  const candidates = (confirm.cpcInformationConfirm?.cpcTargetSnConfirmList ?? []).map((item) => ({
    node: nodeName(item.targetSNGRANnodeID),
    cells: cellsOf(item.candidatePscells),
  }));
  const prepared = [
    ...candidates.flatMap(({ node }) => node ?? []),
    ...namesOf(ltm.flatMap((item) => (item.suggestedLTMCandidatePSCellList ? [item.sNGRANnodeID] : []))),
  ];
  const cancelled = namesOf([
    ...cpc.flatMap((item) => (item.cpcIndicator === 'cpc-cancellation' ? [item.targetSNGRANnodeID] : [])),
    ...ltm.flatMap((item) => (item.suggestedLTMCandidatePSCellList ? [] : [item.sNGRANnodeID])),
  ]);
  self.settle({ result: 'prepared', ...about(state.leg, self), candidates, confirm });
  return withLeg(state, {
    change: undefined,
    changeTargets: union(without(changeTargets, cancelled), prepared),
    configuration: afterChangeConfirm(configuration, answer),
  });
}

export function changeRefused(state: Secondary, { cause }: SNodeChangeRefuse, self: Self<SecondaryEvents>): Secondary {
  if (state.leg.change === undefined) return state;
  self.stop('dcOverall', OWN);
  self.settle({ result: 'refused', cause });
  return withLeg(state, { change: undefined });
}

export function changeCancelled(
  state: Secondary,
  { targetSNGRANnodeID, cause }: CPCCancel,
  self: Self<SecondaryEvents>,
): Secondary {
  const target = nodeName(targetSNGRANnodeID) ?? '';
  if (!state.leg.changeTargets.includes(target)) return state;
  self.tell(conditionalChangeCancelled, { ...about(state.leg, self), target, cause });
  return withLeg(state, { changeTargets: without(state.leg.changeTargets, [target]) });
}
