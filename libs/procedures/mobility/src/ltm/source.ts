/**
 * LTM at the serving node, once its candidates are prepared (TS 38.423 8.6.1, 8.6.3, 8.6.5).
 *
 *   LTM CONFIGURATION UPDATE ──▶             after a cell switch, this also takes the last source's candidates over
 *   ◀── ACKNOWLEDGE | FAILURE
 *   CSI-RS COORDINATION REQUEST ──▶
 *   ◀── RESPONSE
 *   CELL SWITCH NOTIFICATION ──▶
 */

import {
  type Expiry,
  end,
  type Handlers,
  ignore,
  type Next,
  type Outcome,
  type PeerId,
  type Ref,
  Rejection,
  type Self,
} from '@xnplane/engine';
import { type CellName, keyForTarget, nrCgi, targetCgi, type UeContext, ues } from '@xnplane/ran';
import type {
  CellSwitchNotification,
  LTMConfigurationUpdate,
  LTMUESecurityInformation,
  LTMUpdatesToCandidateCellInformationItem,
  NRCGI,
} from '@xnplane/xnap';
import {
  type Candidate,
  type Candidates,
  type CandidateWaits,
  cancel,
  candidateFor,
  drop,
  sendRequests,
} from '../handover/candidates.ts';
import { csiRsAnswered, csiRsRequest } from './csi-rs.ts';
import { type CellForwarding, forwardingItems, MAX_LTM_CELLS } from './forwarding.ts';
import type { CsiRs } from './host-contract.ts';

export interface HandedOn {
  /** The UE has gone to another neighbour, which takes these cells over. */
  handedOn: undefined;
}

export interface LtmCandidates extends Candidates {
  readonly name: 'ltm';
  /** The request that waits for its answer. `takeover` is the update with which a new serving node opens the association. */
  readonly awaits?: 'update' | 'takeover' | 'csi-rs' | undefined;
  /** The cell that the UE was told to switch to, and the UE's associations whose cells its node is to take over. */
  readonly switched?: { readonly cell: CellName; readonly kept: readonly Ref<HandedOn>[] } | undefined;
}

export interface Update {
  /** Whether to send a key for each cell, and the UE's security information. */
  readonly security: boolean;
  readonly ies: Partial<LTMConfigurationUpdate>;
  /** The tunnels of the UE's candidates at other nodes. */
  readonly forwarding?: readonly CellForwarding[] | undefined;
}

export interface LtmSourceEvents extends CandidateWaits, HandedOn {
  update: Update;
  coordinate: { readonly cell: CellName; readonly csiRs: CsiRs };
  switch: {
    readonly cell: CellName;
    readonly kept: readonly Ref<HandedOn>[];
    readonly ies: Partial<CellSwitchNotification>;
  };
  response: Expiry;
}

export const ltmAtSource = {
  update(state, update, self) {
    const [first] = preparedOf(state);
    if (first === undefined) throw new Rejection('wrong-state', 'no candidate cell is prepared there');
    return sendUpdate({ ...state, awaits: 'update' }, first.targetId, update, self);
  },
  LTMConfigurationUpdateAcknowledge(state, acknowledge, self) {
    if (state.awaits === undefined || state.awaits === 'csi-rs') return state;
    const next = conclude(state, { result: 'updated', acknowledge }, self);
    if (state.awaits === 'update') return next;
    const targetId = acknowledge.ngranNode2ID;
    self.bind(targetId);
    return { ...next, candidates: next.candidates.map((candidate) => ({ ...candidate, targetId })) };
  },
  LTMConfigurationUpdateFailure(state, { cause }, self) {
    if (state.awaits === undefined || state.awaits === 'csi-rs') return state;
    const outcome = { result: 'refused', cause } as const;
    const next = conclude(state, outcome, self);
    return state.awaits === 'takeover' ? sendRequests(drop(next, next.candidates, outcome, self), self) : next;
  },

  coordinate(state, { cell, csiRs }, self) {
    const ngranNode2ID = requirePrepared(state, cell);
    const csiRSCoordinationRequest = csiRsRequest(csiRs);
    self.send('CSIRSCoordinationRequest', { ngranNode1ID: self.localId, ngranNode2ID, csiRSCoordinationRequest });
    return awaitAnswer({ ...state, awaits: 'csi-rs' }, self);
  },
  CSIRSCoordinationResponse: (state, { csiRSCoordinationResponse }, self) =>
    state.awaits === 'csi-rs'
      ? conclude(state, { result: 'coordinated', ...csiRsAnswered(csiRSCoordinationResponse) }, self)
      : state,

  response(state, _, self): Next<LtmCandidates> {
    const next = conclude(state, { result: 'timed-out' }, self);
    if (state.awaits !== 'takeover') return next;
    // The neighbour may yet take the update, and knows the cells by our id alone.
    cancel(next, next.candidates, 'timed-out', { radioNetwork: 'procedure-cancelled' }, self);
    return end('timed-out');
  },

  switch(state, { cell, kept, ies }, self) {
    self.send('CellSwitchNotification', {
      ...ies,
      sourceNGRANnodeUEXnAPID: self.localId,
      targetNGRANnodeUEXnAPID: requirePrepared(state, cell),
      targetCellGlobalID: targetCgi(cell),
    });
    return { ...state, switched: { cell, kept } };
  },
} satisfies Handlers<LtmCandidates, LtmCandidates, LtmSourceEvents>;

/** The answers to requests that were out when the UE left. */
export const ltmWhenLeft = {
  LTMConfigurationUpdateAcknowledge: ignore,
  LTMConfigurationUpdateFailure: ignore,
  CSIRSCoordinationResponse: ignore,
};

export function preparedOf({ candidates }: Candidates): Candidate[] {
  return candidates.filter(({ stage }) => stage === 'prepared');
}

function requirePrepared(state: Candidates, cell: CellName): PeerId {
  const candidate = candidateFor(state, cell);
  if (candidate?.stage !== 'prepared' || candidate.targetId === undefined)
    throw new Rejection('wrong-state', `${cell} is not prepared`);
  return candidate.targetId;
}

function awaitAnswer(state: LtmCandidates, self: Self<LtmSourceEvents>): LtmCandidates {
  self.hold();
  self.start('response', self.config.timersMs.response);
  return state;
}

function conclude<O extends Outcome>(state: LtmCandidates, outcome: O, self: Self<LtmSourceEvents>): LtmCandidates {
  self.stop('response');
  self.settle(outcome);
  return { ...state, awaits: undefined };
}

export function sendUpdate(
  state: LtmCandidates,
  ngranNode2ID: PeerId | undefined,
  { security, ies, forwarding = [] }: Update,
  self: Self<LtmSourceEvents>,
  lastIds?: ReadonlyMap<CellName, number>,
): LtmCandidates {
  const ue = security ? self.get(ues, state.ue) : undefined;
  const ofHost = ies.ltmUpdatesToCandidateCellInformationList ?? [];
  const sameCell = (a: NRCGI, b: NRCGI): boolean => a.nrCI === b.nrCI && a.plmnId === b.plmnId;
  const own = (ue ? preparedOf(state) : []).map(({ cell, target }): LTMUpdatesToCandidateCellInformationItem => {
    const candidateCellID = nrCgi(cell);
    return {
      candidateCellID,
      asSecurityInformation: ue && keyForTarget(ue.security, target),
      lastTargetNGRANnodeUEXnAPID: lastIds?.get(cell),
      ...ofHost.find((item) => sameCell(item.candidateCellID, candidateCellID)),
    };
  });
  const isAmong = (items: typeof ofHost, { candidateCellID }: (typeof own)[number]): boolean =>
    items.some((one) => sameCell(one.candidateCellID, candidateCellID));
  const others = forwardingItems(forwarding);
  const named = [
    ...own,
    ...ofHost
      .filter((item) => !isAmong(own, item))
      .map((item) => ({ ...others.find((one) => isAmong([item], one)), ...item })),
  ];
  const room = Math.max(0, MAX_LTM_CELLS - named.length);
  const cells = [...named, ...others.filter((item) => !isAmong(named, item)).slice(0, room)];
  self.send('LTMConfigurationUpdate', {
    ltmueSecurityInformation: ue && securityOf(ue),
    ...ies,
    ltmUpdatesToCandidateCellInformationList: cells.length > 0 ? cells : undefined,
    ngranNode1ID: self.localId,
    ngranNode2ID,
  });
  return awaitAnswer(state, self);
}

function securityOf({ security, sessions }: UeContext): LTMUESecurityInformation | undefined {
  const { nrEncyptionAlgorithms, nrIntegrityProtectionAlgorithms } = security.capabilities;
  if (sessions.length === 0) return undefined;
  return {
    ltmueSecurityCapabilities: { nrEncyptionAlgorithms, nrIntegrityProtectionAlgorithms },
    ltmUserPlaneSecurityInformationList: sessions.map(({ pduSessionId, securityIndication }) => ({
      pduSessionID: pduSessionId,
      securityIndication,
    })),
  };
}
