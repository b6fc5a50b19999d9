/** A further TNL association joins an interface, by a setup or by a configuration update. */
import { internalMessage, type ProtocolName, type Step, type TnlAssociationId } from '@xnplane/engine';
import { moveNotice } from '../errors/notices.ts';
import { moveProfile } from '../profiles/peer-profiles.ts';
import { survey } from './leftovers.ts';
import { type Member, memberships, transportChanged, transportOf, transports } from './records.ts';
import { stopAwaiting } from './retention.ts';

/** maxnoofTNLAssociations, in both protocols. */
export const MAX_ASSOCIATIONS = 32;

export interface Joining {
  readonly protocol: ProtocolName;
  readonly member: Member;
  /** The number of the message by which it joins. */
  readonly seq: number;
  /** The peer has shown that it may have lost the other associations. */
  readonly supersedes?: boolean | undefined;
}

export function hasRoom(step: Step, link: TnlAssociationId): boolean {
  return transportOf(step, link).members.length < MAX_ASSOCIATIONS;
}

/**
 * Call it in the association's own partition, so that its later messages find the interface. It gives the number that
 * the joining message has within the interface.
 */
export function join(step: Step, link: TnlAssociationId, { protocol, member, seq, supersedes }: Joining): number {
  const before = transportOf(step, link);
  const joined = before.joined + 1;
  const offset = joined * 2 ** 32;
  const doubts = supersedes && before.members.length > 0;
  const others = doubts ? before.members.map((other) => ({ ...other, doubtedAt: step.now })) : before.members;
  const lostAt = doubts ? step.now : before.lostAt;
  step.put(transports, link, { ...before, protocol, joined, lostAt, members: [...others, member] });
  step.put(memberships, member.id, { link, since: seq, offset });
  if (member.pending === 'setup') moveProfile(step, member.id, link);
  moveNotice(step, { link: member.id, seq }, { link, seq: offset + seq });
  return offset + seq;
}

/** The configuration update by which an association has joined is answered, so the association is put to use. */
export const activated = internalMessage<{ readonly link: TnlAssociationId; readonly id: TnlAssociationId }>(
  'association-activated',
  ({ link, id }, step) => {
    const transport = step.get(transports, link);
    if (!transport?.protocol) return;
    amendMembers(step, link, (one) =>
      one.id === id && one.pending === 'update' ? { ...one, pending: undefined } : one,
    );
    step.post(transportChanged(transport.protocol), step.partition, link);
    // The interface may have lost all its other associations meanwhile, and held its messages.
    if (transport.members.every(({ pending }) => pending))
      step.post(survey, step.partition, { link, protocol: transport.protocol, afterSetup: false });
  },
);

export function amendMembers(step: Step, link: TnlAssociationId, amend: (member: Member) => Member): void {
  const transport = transportOf(step, link);
  step.put(transports, link, { ...transport, members: transport.members.map(amend) });
}

/**
 * In the interface's partition, when a setup has succeeded. `wasUp` says that the neighbour's interface was still
 * operational. The UE associations carry on, and what they have held back is sent.
 */
export function carryOn(step: Step, link: TnlAssociationId, neighbour: string, wasUp: boolean): void {
  const wasAwaited = stopAwaiting(step, link, neighbour);
  const transport = step.get(transports, link);
  if (!transport?.protocol || !(wasAwaited || transport.members.some(({ pending }) => pending === 'setup'))) return;
  const members = transport.members.map((one) => (one.pending === 'setup' ? { ...one, pending: undefined } : one));
  step.put(transports, link, { ...transport, members, resumed: wasAwaited || wasUp });
  step.post(survey, step.partition, { link, protocol: transport.protocol, afterSetup: true });
}

/** An association that the peer goes on using is not lost. */
export function noteAlive(step: Step, link: TnlAssociationId, id: TnlAssociationId): void {
  const transport = step.get(transports, link);
  const doubtedAt = transport?.members.find((member) => member.id === id)?.doubtedAt;
  if (!transport?.protocol || doubtedAt === undefined) return;
  amendMembers(step, link, (member) => (member.id === id ? { ...member, doubtedAt: undefined } : member));
  step.post(transportChanged(transport.protocol), step.topology.byKey('global', link), link);
}
