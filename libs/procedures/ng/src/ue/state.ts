/** A UE-associated logical NG-connection. Its local id is the RAN UE NGAP ID, and its peer id the AMF UE NGAP ID. */
import { type Answered, type Expiry, type Handlers, type Ref, type Self, sharedTable } from '@xnplane/engine';
import type { Arrival, Asked, Execution, Status, TargetDecision } from '@xnplane/mobility';
import type { Cause as NgapCause } from '@xnplane/ngap';
import type { PathSwitchEvents } from '@xnplane/ran';
import { type CellName, type NodeName, removeUe, type UeId, updateUe } from '@xnplane/ran';
import type { NgapMessages } from '@xnplane/signalling';
import type { Cause, PDUSessionResourcesNotAdmittedItem } from '@xnplane/xnap';
import { ngConnections, type UeToConnection } from '../interface/amfs.ts';
import type { NgapMessage } from '../values/pass-through.ts';
import type { Offered } from './handover-request.ts';
import { type Downlink, type NgContribution, ngConnected, type SwitchContribution } from './host-contract.ts';

export interface Held {
  readonly ue: UeId;
  /** The NG-U endpoints that the node allocated. */
  readonly teids: readonly number[];
  /** At the target of an NG handover, until forwarding is over. */
  readonly forwarding?: { readonly teids: readonly number[]; readonly allowed: boolean } | undefined;
}

/** What the procedure that brought a UE over Xn hears of its path switch. */
export interface Switch {
  readonly waiter: Ref<PathSwitchEvents>;
  readonly refused: readonly PDUSessionResourcesNotAdmittedItem[];
}

export interface Departure {
  readonly cell: CellName;
  readonly node: NodeName;
  readonly tac: number;
  readonly cause: Cause;
  readonly prepareOnly: boolean;
}

type Named<Name, Rest = unknown> = Held & Rest & { readonly name: Name };

export type Connection =
  | Named<'serving'>
  | Named<'describing-switch', Switch>
  | Named<'switching', Switch & { readonly downlinks: readonly Downlink[] }>
  | Named<'describing', Departure & { readonly given: Partial<NgContribution> }>
  | Named<'preparing', Departure>
  | Named<'prepared', Departure>
  | Named<'cancelling', { readonly deferred: readonly NgapMessage[] }>
  | Named<'admitting', { readonly cell: CellName; readonly asked: Asked; readonly offered: Offered }>
  | Named<'expecting', { readonly cell: CellName; readonly daps: readonly number[] }>
  /** The UE is gone. Without the AMF's id, the request for release waits for the AMF's first message. */
  | Named<'releasing', { readonly cause: NgapCause }>;

export type In<Name extends Connection['name']> = Extract<Connection, { name: Name }>;

export interface ConnectionEvents extends NgapMessages, UeToConnection {
  toAmf: NgapMessage;
  hostAnswer: Expiry;
  requestRelease: NgapCause;
  /** Bounds each wait for the AMF for which the standard has no timer. */
  guard: Expiry;
  describePathSwitch: Answered<SwitchContribution>;
  depart: Departure & { readonly given: Partial<NgContribution> };
  describeNgHandover: Answered<NgContribution>;
  executeHandover: Answered<Execution>;
  relocPrep: Expiry;
  relocOverall: Expiry;
  cancel: { readonly cause: Cause; readonly cells?: readonly CellName[] | undefined };
  transferStatus: Status;
  admitHandover: Answered<TargetDecision>;
  arrived: Arrival;
  forwardingOver: Expiry;
}

export type On<Name extends Connection['name']> = Handlers<In<Name>, Connection, ConnectionEvents>;

/** By `link:AMF UE NGAP ID`, for a UE CONTEXT RELEASE COMMAND that lacks our id. */
export const connectionsByAmfId = sharedTable<Ref<ConnectionEvents>>('ng-connection-by-amf-id');

export function held({ ue, teids, forwarding }: Held): Held {
  return { ue, teids, forwarding };
}

export function idsOf(self: Self): { amfUENGAPID: number; ranUENGAPID: number } {
  return { amfUENGAPID: self.peerIds[0] as number, ranUENGAPID: self.localId };
}

/** Once a UE is released, its handle may be another's. */
export function ownsUe(self: Self, ue: UeId): boolean {
  return self.get(ngConnections, ue) === self.ref;
}

/** Takes the AMF's id, or a new one in the place of the old. */
export function bindAmfId(self: Self, ue: UeId, amfUeNgapId: number): void {
  unbindAmfId(self);
  self.bind(amfUeNgapId);
  self.put(connectionsByAmfId, `${self.link}:${amfUeNgapId}`, self.ref);
  if (!ownsUe(self, ue)) return;
  updateUe(self, ue, () => ({ amfUeNgapId }));
  self.tell(ngConnected, { ue, amf: self.neighbour, ranUeNgapId: self.localId, amfUeNgapId });
}

export function unbindAmfId(self: Self): void {
  for (const id of self.peerIds) {
    if (self.get(connectionsByAmfId, `${self.link}:${id}`) === self.ref)
      self.remove(connectionsByAmfId, `${self.link}:${id}`);
    self.unbind(id);
  }
}

export function dropUe(self: Self, ue: UeId, reason: string): void {
  if (!ownsUe(self, ue)) return;
  self.remove(ngConnections, ue);
  removeUe(self, ue, reason);
}

/** 8.3.2, for a UE that the node has given up. */
export function askForRelease(connection: Held, cause: NgapCause, self: Self): Connection {
  if (self.peerIds.length > 0) self.send('ngap:UEContextReleaseRequest', { ...idsOf(self), cause });
  self.start('guard', self.config.timersMs.response);
  return { ...held(connection), name: 'releasing', cause };
}
