/** The handlers by which both machines send and receive the procedures of one message. */

import { type Handlers, Rejection, type Self } from '@xnplane/engine';
import type { Outbound } from '@xnplane/signalling';
import type { MessageName, Messages } from '@xnplane/xnap';
import { idsAtMaster, idsAtSecondary, type Leg, type LegState, peerIdOf, withLeg } from '../association/leg.ts';
import type { Role } from '../state/configuration.ts';
import { activityNotification, dataUsage, notificationControl } from './notifications.ts';
import { counterCheck, f1cTransfer, rrcTransfer } from './rrc.ts';
import { scgFailureReport, scgFailureTransfer } from './scg-failure.ts';
import { cellTrafficTrace, traceDeactivation, traceStart } from './trace.ts';
import type { Transfer, TransferEvents } from './transfer.ts';
import { addressIndication, cellSwitch, earlyStatusTransfer, statusTransfer } from './user-plane.ts';

const TRANSFERS = [
  rrcTransfer,
  counterCheck,
  f1cTransfer,
  notificationControl,
  activityNotification,
  dataUsage,
  traceStart,
  traceDeactivation,
  cellTrafficTrace,
  scgFailureReport,
  scgFailureTransfer,
  statusTransfer,
  earlyStatusTransfer,
  cellSwitch,
  addressIndication,
] as unknown as readonly Transfer[];

/** The states in which the peer does not know both ids yet, or any more. */
const UNCONNECTED = ['describing', 'adding', 'admitting', 'kept'];

/** The machine's own transition for a message that changes the configuration. */
type Reconfigure<S> = (state: S, changes: Partial<Leg>, self: Self) => S;

/** Gives what the message changes in the leg. */
function send(
  state: LegState,
  { message, ies: given, relayed }: TransferEvents['transfer'],
  self: Self,
): Partial<Leg> | undefined {
  const connected = !UNCONNECTED.includes(state.name);
  if (relayed && !connected) return undefined;
  if (!connected) throw new Rejection('wrong-state', 'the association is not set up');
  const rules = TRANSFERS.find((candidate) => candidate.message === message) as Transfer;
  const ies = { ...rules.defaults?.(state.leg, self), ...given };
  const changes = relayed ? rules.relaying?.(state.leg, ies) : rules.sending?.(state, ies, self);
  const [own, peer]: readonly string[] = rules.ids ?? [];
  const byRole = state.leg.role === 'master' ? idsAtMaster(self) : idsAtSecondary(self);
  const ids = own && peer ? { [own]: self.localId, [peer]: peerIdOf(self) } : byRole;
  self.send(message, { ...ies, ...ids } as Outbound<MessageName>);
  return changes;
}

/** A message that only this role sends gets no handler, and so is a logical error. */
export function transferHandlers<S extends LegState>(
  role: Role,
  reconfigure: Reconfigure<S>,
): Handlers<S, S, TransferEvents> {
  const changed = (state: S, changes: Partial<Leg> | undefined, self: Self): S =>
    changes?.configuration ? reconfigure(state, changes, self) : withLeg(state, changes ?? {});
  const receivers = TRANSFERS.filter(({ sender }) => sender !== role).map((rules) => [
    rules.message,
    (state: S, ies: Messages[MessageName], self: Self): S => changed(state, rules.received(state.leg, ies, self), self),
  ]);
  return {
    ...Object.fromEntries(receivers),
    transfer: (state, transfer, self) => changed(state, send(state, transfer, self), self),
  };
}
