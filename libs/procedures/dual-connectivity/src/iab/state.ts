import {
  type Answered,
  type AnswerOf,
  asPeerId,
  type Expiry,
  type LocalId,
  machineId,
  type PeerId,
  type Ref,
  type Self,
  type Step,
  sharedTable,
  type TnlAssociationId,
} from '@xnplane/engine';
import type { NodeName, UeId } from '@xnplane/ran';
import type { Inbound, Outbound } from '@xnplane/signalling';
import type {
  IABResourceCoordinationRequest,
  IABTransportMigrationManagementRequest,
  IABTransportMigrationModificationRequest,
  MessageName,
  Messages,
} from '@xnplane/xnap';
import type { admitIabTraffic, DonorRole, describeIabResources, IabCells, IabSubject } from './host-contract.ts';
import type { Migration } from './traffic.ts';

export const IAB_MESSAGES = [
  'IABTransportMigrationManagementRequest',
  'IABTransportMigrationManagementResponse',
  'IABTransportMigrationManagementReject',
  'IABTransportMigrationModificationRequest',
  'IABTransportMigrationModificationResponse',
  'IABResourceCoordinationRequest',
  'IABResourceCoordinationResponse',
] as const satisfies readonly MessageName[];
export type IabMessage = (typeof IAB_MESSAGES)[number];

export interface IabIds {
  readonly f1TerminatingIABDonorUEXnAPID: number;
  readonly nonF1TerminatingIABDonorUEXnAPID: number;
}

export interface Beginning {
  readonly ue: UeId;
  readonly role: DonorRole;
  /** Where its ids come from: an S-node addition, the IAB-MT's handover, or a first request with a BAP address. */
  readonly origin: 'dual-connectivity' | 'handover' | 'mobile';
  readonly localId: LocalId;
  /** Absent until the donor of a mobile IAB-MT has answered. `bapAddress` names the IAB-MT meanwhile. */
  readonly peerId: PeerId | undefined;
  readonly bapAddress?: number | undefined;
  /** Set at the donor of a mobile IAB-MT, while its host decides on the first request. */
  readonly unconfirmed?: boolean | undefined;
}

/** Two donors, and one IAB-node. */
export interface Iab extends Beginning {
  readonly name: 'open';
  readonly migration: Migration;
  /** What the other donor last said of its cells. */
  readonly peerCells: IabCells;
  /** The procedures of ours that wait for their answer. */
  readonly waiting: readonly Procedure[];
  /** Our latest management request. It stays after its time is up, so that a late response still counts. */
  readonly sent?: IABTransportMigrationManagementRequest | undefined;
  /** The other donor's management request, while the host decides on it. */
  readonly deciding?: IABTransportMigrationManagementRequest | undefined;
  /** Whether the host is being asked for its cells. */
  readonly describing?: boolean | undefined;
  /** How many more coordination requests have come meanwhile. Each gets a response. */
  readonly overtaken?: number | undefined;
}

export type Procedure = 'management' | 'modification' | 'coordination';

type IabMessages = { [Name in IabMessage]: Inbound<Name> };

/** The messages are signals too, because the leg or a receiver passes them on. */
export interface IabEvents extends IabMessages {
  admitIabTraffic: Answered<AnswerOf<typeof admitIabTraffic>>;
  describeIabResources: Answered<AnswerOf<typeof describeIabResources>>;
  /** Its tag is the `Procedure`. */
  response: Expiry;
  manage: Partial<IABTransportMigrationManagementRequest>;
  modify: Partial<IABTransportMigrationModificationRequest>;
  coordinate: Partial<IABResourceCoordinationRequest>;
  /** From the leg, after an S-node modification with the IAB Authorization Status. */
  authorize: boolean;
  inspect: undefined;
  close: undefined;
}

export type IabRef = Ref<IabEvents>;

/** The machine by its name alone, so that a leg can begin one without importing its handlers. */
export const IAB = machineId<Iab, IabEvents>('iab-association');

type Entries = readonly { readonly ref: IabRef; readonly neighbour: NodeName }[];

/** An IAB-node's associations by the host's handle of it, for commands. */
export const iabAssociations = sharedTable<Entries>('iab-associations');
/** By TNL association and both ids, for a message that the ids do not bring to the machine's partition. */
export const iabIds = sharedTable<IabRef>('iab-ids');

export function idsKey(link: TnlAssociationId, ids: IabIds): string {
  return `${link}/${ids.f1TerminatingIABDonorUEXnAPID}/${ids.nonF1TerminatingIABDonorUEXnAPID}`;
}

/** 8.5.2.2: beside a BAP address the other donor's id is ignored, so any value will do. */
export function idsOf({ role, localId, peerId = asPeerId(0) }: Pick<Iab, 'role' | 'localId' | 'peerId'>): IabIds {
  const [f1, nonF1] = role === 'f1-terminating' ? [localId, peerId] : [peerId, localId];
  return { f1TerminatingIABDonorUEXnAPID: f1, nonF1TerminatingIABDonorUEXnAPID: nonF1 };
}

export function subjectOf({ ue, role }: Iab, self: Self): IabSubject {
  return { ue, role, neighbour: self.neighbour };
}

export function associationsOf(step: Step, ue: UeId): Entries {
  return step.get(iabAssociations, ue) ?? [];
}

export function begin(beginning: Beginning, self: Self<IabEvents>, authorized = true): Iab {
  const { ue, peerId } = beginning;
  self.put(iabAssociations, ue, [...associationsOf(self, ue), { ref: self.ref, neighbour: self.neighbour }]);
  if (peerId !== undefined) self.put(iabIds, idsKey(self.link, idsOf(beginning)), self.ref);
  return {
    ...beginning,
    name: 'open',
    migration: { traffic: [], addresses: [], authorized },
    peerCells: {},
    waiting: [],
  };
}

export function send<Name extends IabMessage>(state: Iab, type: Name, ies: Partial<Messages[Name]>, self: Self): void {
  self.sendOn(self.link, type, { ...ies, ...idsOf(state) } as Outbound<Name>, state.localId);
}
