/** The ways into a UE's NG connection: the host's commands, the AMF's messages, and the procedures of Xn. */
import { command, type Ref, Rejection, receiver, type Self, type Step } from '@xnplane/engine';
import { requireMovable } from '@xnplane/mobility';
import type { NgHandoverRequest, NgTarget, PathSwitchEvents } from '@xnplane/ran';
import {
  type CellName,
  type NodeName,
  neighbourCells,
  ownCell,
  partitionOfUe,
  plmnIdentity,
  removeUe,
  requireAccess,
  type UeContext,
  type UeId,
  ueIdSchema,
  ues,
} from '@xnplane/ran';
import { reportUnclaimed, xnapValue } from '@xnplane/signalling';
import { z } from 'zod';
import { amfFor, amfIdSchema, ngConnectionOf, ngConnections, requireAmf } from '../interface/amfs.ts';
import { ngapCause } from '../values/causes.ts';
import { passToAmf, withNgapMessage } from '../values/pass-through.ts';
import { userLocation } from '../values/values.ts';
import { ngConnection } from './connection.ts';
import { describePathSwitch } from './host-contract.ts';
import { FAILED } from './path-switch.ts';
import { type Connection, type ConnectionEvents, connectionsByAmfId, type Switch } from './state.ts';
import { beginAdmission } from './target.ts';

function requireConnection(step: Step, ue: UeId): Ref<ConnectionEvents> {
  const ref = ngConnectionOf<ConnectionEvents>(step, ue);
  if (ref === undefined) throw new Rejection('wrong-state', `${ue} has no NG connection through this node`);
  return ref;
}

/** Sends a UE's message, with both ids filled in. INITIAL UE MESSAGE opens the connection, also ahead of `registerUe`. */
export const sendUeNgap = command({
  name: 'sendUeNgap',
  input: withNgapMessage({ ue: ueIdSchema, amf: amfIdSchema.optional() }, true),
  partition: partitionOfUe,
  run({ ue, amf: named, type, ies }, step) {
    if (type !== 'InitialUEMessage') return step.forward(requireConnection(step, ue), 'toAmf', { type, ies });
    if (ngConnectionOf(step, ue)) throw new Rejection('already-exists', `${ue} has an NG connection`);
    const context = step.get(ues, ue);
    if (context?.mobility.length) throw new Rejection('wrong-state', `a mobility procedure of ${ue} is under way`);
    const { link, amf } = (named === undefined && context && amfFor(step, context.guami)) || requireAmf(step, named);
    step.open(ngConnection, { link, neighbour: amf, ue }, (self): Connection => {
      const userLocationInformation = context && userLocation(self, context.cell);
      self.put(ngConnections, ue, self.ref);
      passToAmf(self, { type, ies: { userLocationInformation, ...ies, ranUENGAPID: self.localId } });
      self.start('guard', self.config.ng?.firstAnswerMs ?? 0);
      return { name: 'serving', ue, teids: [] };
    });
  },
});

/** 8.3.2, with a cause of the host's. The UE stays until the AMF commands its release. */
export const requestUeRelease = command({
  name: 'requestUeRelease',
  input: z.strictObject({ ue: ueIdSchema, cause: xnapValue('Cause').default({ radioNetwork: 'user-inactivity' }) }),
  partition: partitionOfUe,
  run: ({ ue, cause }, step) => step.forward(requireConnection(step, ue), 'requestRelease', ngapCause(cause)),
});

export const ngHandoverRequested = receiver('ngap:HandoverRequest', ({ link, neighbour, ies }, step) => {
  // The AMF has evidently let go of an earlier preparation under this id.
  for (const ref of step.refs(link, ies.amfUENGAPID)) {
    const name = ngConnection.stateAt(step, ref)?.name;
    if (name === 'admitting' || name === 'expecting') step.abort(ref, 'superseded');
  }
  step.open(ngConnection, { link, neighbour, peerId: ies.amfUENGAPID }, (self) => beginAdmission(ies, self));
});

/** 8.3.3.2: with the AMF's id alone, the message cannot be routed to a connection that we began. */
export const releaseCommanded = receiver('ngap:UEContextReleaseCommand', ({ link, ies }, step) => {
  const id = ies.ueNGAPIDs.amfUENGAPID;
  const ref = id === undefined ? undefined : step.get(connectionsByAmfId, `${link}:${id}`);
  if (ref) step.signal(ref, 'ngap:UEContextReleaseCommand', ies);
  else reportUnclaimed(step, link, 'ngap:UEContextReleaseCommand', ies);
});

/** For the association over which a UE has arrived. If this gives true, the association gets `pathSwitchEnded`. */
export function switchPath(self: Self<PathSwitchEvents>, ue: UeId, refused: Switch['refused'] = []): boolean {
  const context = self.config.ng && self.get(ues, ue);
  if (context === undefined) return false;
  const found = amfFor(self, context.guami);
  if (found === undefined) {
    self.signal(self.ref, 'pathSwitchEnded', { result: FAILED });
    removeUe(self, ue, FAILED);
    return true;
  }
  self.open(ngConnection, { link: found.link, neighbour: found.amf, ue }, (connection): Connection => {
    connection.put(ngConnections, ue, connection.ref);
    connection.ask(describePathSwitch, { ue, amf: found.amf });
    return { name: 'describing-switch', ue, teids: [], waiter: self.ref, refused };
  });
  return true;
}

export function goesOverNg(step: Step, ue: UeId, cell: CellName): boolean {
  return ngConnectionOf(step, ue) !== undefined && !step.get(neighbourCells, cell) && !ownCell(step, cell);
}

export function handOverByNg(step: Step, ue: UeContext, request: NgHandoverRequest, target: NgTarget): void {
  const { cell } = request;
  const served = step.get(neighbourCells, cell);
  const [rat, plmn = '', identity] = cell.split(':');
  const node = target.node ?? served?.neighbour ?? likelyNode(step, cell);
  const [type, , id, bits] = node.split(':');
  const cellBits = (rat === 'nr' ? 36 : 28) - Number(bits);
  const validBits = rat === 'nr' ? cellBits >= 4 && cellBits <= 14 : [7, 8, 10].includes(cellBits);
  if ((type === 'gnb') !== (rat === 'nr') || !validBits || Math.floor(Number(identity) / 2 ** cellBits) !== Number(id))
    throw new Rejection('invalid', `${cell} cannot be a cell of ${node}`);
  const told = served?.nr?.servedCellInfoNR.tac ?? served?.eutra?.servedCellInfoEUTRA.tac;
  const tac = target.tac ?? told ?? ownCell(step, ue.cell)?.tac ?? 0;
  requireMovable(ue);
  requireAccess(step.config, ue, cell, { plmn: plmnIdentity(plmn), tac, rat: rat === 'nr' ? 'nr' : 'eutra' });
  step.forward(requireConnection(step, ue.id), 'depart', { ...request, node, tac });
}

/** A cell's identity does not say how many of its bits name the node. A network uses one length, as a rule. */
function likelyNode({ config: { node } }: Step, cell: CellName): NodeName {
  const [rat, plmn, identity] = cell.split(':');
  const [type, length, usual] = rat === 'nr' ? ['gnb', 36, 22] : ['ng-enb', 28, 20];
  const bits = type === node.type ? node.idBits : usual;
  return `${type}:${plmn}:${Math.floor(Number(identity) / 2 ** (length - bits))}:${bits}`;
}
