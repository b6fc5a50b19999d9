/** A UE-associated logical NG-connection. Its local id is the RAN UE NGAP ID, and its peer id the AMF UE NGAP ID. */
import {
  type Answered,
  type Expiry,
  type Handlers,
  type LocalId,
  type PeerId,
  type Ref,
  Rejection,
  type Self,
  type Step,
  sharedTable,
} from '@xnplane/engine';
import type { Arrival, Asked, Execution, Parting, Status, TargetDecision } from '@xnplane/mobility';
import type { NGAPIESupportInformationResponseList, Cause as NgapCause } from '@xnplane/ngap';
import {
  type CellName,
  type LegToHandover,
  type NodeName,
  type PathSwitchEvents,
  removeUe,
  type UeId,
  updateUe,
} from '@xnplane/ran';
import type { Inbound } from '@xnplane/signalling';
import type { Cause, PDUSessionResourcesNotAdmittedItem, ProcedureStageChoice } from '@xnplane/xnap';
import type { NgapMessage } from '../pass-through/passed-messages.ts';
import type { RelayEvents } from '../pass-through/relay.ts';
import type { Offered } from './handover-request.ts';
import { type Downlink, type NgContribution, ngConnected, type SwitchContribution } from './host-contract.ts';

/** What a connection keeps in every state. */
export interface Held {
  readonly ue: UeId;
  /** The NG-U endpoints that the node allocated. */
  readonly teids: readonly number[];
  /** At the target of an NG handover, until forwarding is over. */
  readonly forwarding?:
    | { readonly teids: readonly number[]; readonly allowed: boolean; readonly daps?: boolean }
    | undefined;
}

export interface Switch {
  /** The Xn association over which the UE has arrived. */
  readonly waiter: Ref<PathSwitchEvents>;
  /** The sessions that this node has not admitted, which the core must be told of. */
  readonly refused: readonly PDUSessionResourcesNotAdmittedItem[];
}

export interface Departure {
  readonly cell: CellName;
  readonly node: NodeName;
  readonly tac: number;
  /** The PLMN that is to serve the UE. Without it, that of the cell's name. */
  readonly plmn?: number | undefined;
  /** Only where the UE moves to another stand-alone network. */
  readonly nid?: number | undefined;
  /** The DRBs for which DAPS is asked, and once the handover is prepared those for which it is accepted. */
  readonly daps?: readonly number[] | undefined;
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
  | Named<'prepared', Departure & { readonly sessions?: readonly number[]; readonly secondary?: Parting | undefined }>
  | Named<'cancelling', { readonly deferred: readonly NgapMessage[] }>
  | Named<
      'admitting',
      {
        readonly cell: CellName;
        readonly asked: Asked;
        readonly offered: Offered;
        readonly ieSupport?: NGAPIESupportInformationResponseList | undefined;
      }
    >
  | Named<'expecting', { readonly cell: CellName; readonly daps: readonly number[] }>
  /** The UE is gone. Without the AMF's id, the request for release waits for the AMF's first message. */
  | Named<'releasing', { readonly cause: NgapCause }>;

export type In<Name extends Connection['name']> = Extract<Connection, { name: Name }>;

export interface ConnectionEvents extends RelayEvents, Pick<LegToHandover, 'secondaryStopped'> {
  /** The UE's context is removed, with the reason that `ueReleased` gives. */
  ueGone: string;
  rrcStateChanged: undefined;
  /** A receiver signals this message where it lacks our id. */
  'ngap:UEContextReleaseCommand': Inbound<'ngap:UEContextReleaseCommand'>;
  toAmf: NgapMessage;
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
  transferEarlyStatus: { readonly stage: ProcedureStageChoice };
  /** The UE's secondary node has not stopped in time. */
  secondary: Expiry;
  admitHandover: Answered<TargetDecision>;
  arrived: Arrival;
  statusOverdue: Expiry;
  forwardingOver: Expiry;
}

export type On<Name extends Connection['name']> = Handlers<In<Name>, Connection, ConnectionEvents>;

export type ConnectionSelf = Self<ConnectionEvents>;

/** By the UE's handle. The UE's context cannot hold this, because INITIAL UE MESSAGE may come before `registerUe`. */
export const ngConnections = sharedTable<Ref<ConnectionEvents>>('ng-connection');

/** A node without NG is spared the read. */
export function ngConnectionOf(step: Step, ue: UeId): Ref<ConnectionEvents> | undefined {
  return step.config.ng && step.get(ngConnections, ue);
}

/** By `link:AMF UE NGAP ID`, for a UE CONTEXT RELEASE COMMAND that lacks our id. */
export const connectionsByAmfId = sharedTable<Ref<ConnectionEvents>>('ng-connection-by-amf-id');

export function held({ ue, teids, forwarding }: Held): Held {
  return { ue, teids, forwarding };
}

/** Only for a connection that has the AMF's id. */
export function idsOf(self: Self): { amfUENGAPID: PeerId; ranUENGAPID: LocalId } {
  return { amfUENGAPID: self.peerIds[0] as PeerId, ranUENGAPID: self.localId };
}

/** Whether the UE still belongs to this connection. The host may give a released UE's handle to another UE. */
export function ownsUe(self: Self, ue: UeId): boolean {
  return self.get(ngConnections, ue) === self.ref;
}

/** Takes the AMF's id for the UE, which replaces any earlier one. */
export function bindAmfId(self: ConnectionSelf, ue: UeId, amfUeNgapId: PeerId): void {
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

/** Removes the UE's context, without the `ueGone` that this connection would otherwise get. */
export function dropUe(self: Self, ue: UeId, reason: string): void {
  if (!ownsUe(self, ue)) return;
  self.remove(ngConnections, ue);
  removeUe(self, ue, reason);
}

/** 8.3.2, for a UE that the node has given up. */
export function askForRelease(connection: Held, cause: NgapCause, self: ConnectionSelf): Connection {
  if (self.peerIds.length > 0) self.send('ngap:UEContextReleaseRequest', { ...idsOf(self), cause });
  self.start('guard', self.config.timersMs.response);
  return { ...held(connection), name: 'releasing', cause };
}

/** For commands: the UE's connection, or a rejection. */
export function requireConnection(step: Step, ue: UeId): Ref<ConnectionEvents> {
  const ref = ngConnectionOf(step, ue);
  if (ref === undefined) throw new Rejection('wrong-state', `${ue} has no NG connection through this node`);
  return ref;
}
