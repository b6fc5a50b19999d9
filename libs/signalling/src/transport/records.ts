/**
 * The TNL associations of an interface. The interface is named by the id of its first one. While it has never had
 * another and has not lost that one, it has no `Transport`, and everything goes on the association of its name.
 */
import {
  type InternalMessageId,
  type LinkUp,
  type Partition,
  type ProtocolName,
  type Step,
  sharedTable,
  type TnlAssociationId,
} from '@xnplane/engine';

/** What its gateway has said of a TNL association. */
export type Ends = Pick<LinkUp, 'address' | 'port' | 'dialled' | 'gateway' | 'dialRequest'>;

/** What the peer has said of a TNL association. Without a usage it carries everything. */
export interface Terms {
  readonly usage?: 'ue' | 'non-ue' | 'both' | undefined;
  /** Its share of the new UE associations. */
  readonly weight?: number | undefined;
}

export interface Member extends Terms {
  readonly id: TnlAssociationId;
  /** It is joining by a setup or an update, or is being removed. Meanwhile it carries only answers. */
  readonly pending?: 'setup' | 'update' | 'removal' | undefined;
  /** When the peer set up again on another association, as it does when it has lost this one. */
  readonly doubtedAt?: number | undefined;
}

export interface Transport {
  /** Absent until a second association has joined. */
  readonly protocol?: ProtocolName | undefined;
  /** In the order in which they joined. */
  readonly members: readonly Member[];
  /** The latest members that were lost. A partition that lags may still have their messages to take. */
  readonly former: readonly TnlAssociationId[];
  /** How many associations have joined the first. */
  readonly joined: number;
  /** The neighbours whose UE associations wait for a new setup. Only RAN sharing has several. */
  readonly awaited: readonly string[];
  /** When a member was last lost or doubted. */
  readonly lostAt?: number | undefined;
  /** The latest setup found the interface's UE associations still there. */
  readonly resumed?: boolean | undefined;
}

interface Membership {
  readonly link: TnlAssociationId;
  /** The number of the message by which the association joined. */
  readonly since: number;
  /** Added to the numbers of its messages, so that no two messages of an interface have the same. */
  readonly offset: number;
}

/** By TNL association. One that an earlier release brought up has none. */
export const associationEnds = sharedTable<Ends>('association-ends');
/** By TNL association, for all but the first of an interface. */
export const memberships = sharedTable<Membership>('association-of');
/** By interface. */
export const transports = sharedTable<Transport>('transport');

/** The interface that a TNL association belongs to, or would begin. */
export function interfaceLink(step: Pick<Step, 'get'>, association: TnlAssociationId): TnlAssociationId {
  return step.get(memberships, association)?.link ?? association;
}

export function transportOf(step: Step, link: TnlAssociationId): Transport {
  return step.get(transports, link) ?? { members: [{ id: link }], former: [], joined: 0, awaited: [] };
}

/** The TNL associations that an interface has now. */
export function associationsOf(step: Step, link: TnlAssociationId): (Member & Partial<Ends>)[] {
  return transportOf(step, link).members.map((member) => ({ ...step.get(associationEnds, member.id), ...member }));
}

/** The partition of a TNL association's own messages, and of the interface that is named after it. */
export function homeOf(step: Step, link: TnlAssociationId): Partition {
  return step.topology.byKey('global', link);
}

export function uePartitionsOf(step: Step): Partition[] {
  return step.topology.all('mobility', 'dual-connectivity');
}

/** Tells a protocol's procedures, in the interface's partition, that its TNL associations have changed. */
export function transportChanged(protocol: ProtocolName): InternalMessageId<TnlAssociationId> {
  return { name: `${protocol}-transport-changed`, optional: true };
}
