import type { Handlers, Self } from '@xnplane/engine';
import type { MessageName, Messages } from '@xnplane/xnap';
import { demand } from '../association/causes.ts';
import { idsOf, type LegState, withLeg } from '../association/leg.ts';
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

/** In these the peer does not know both ids yet, or any more. */
const UNCONNECTED = ['describing', 'adding', 'admitting', 'kept'];

function send<S extends LegState>(
  state: S,
  { message, ies: given, relayed }: TransferEvents['transfer'],
  self: Self,
): S {
  const connected = !UNCONNECTED.includes(state.name);
  if (relayed && !connected) return state;
  demand(connected, 'the association is not set up', 'wrong-state');
  const rules = TRANSFERS.find((candidate) => candidate.message === message) as Transfer;
  const ies = { ...rules.defaults?.(state.leg), ...given };
  const changes = relayed ? undefined : rules.sending?.(state, ies, self);
  const [own, peer]: readonly string[] = rules.ids ?? [];
  const ids = own && peer ? { [own]: self.localId, [peer]: self.peerIds[0] } : idsOf(state.leg, self);
  self.send(message, { ...ies, ...ids } as Messages[MessageName]);
  return changes ? withLeg(state, changes) : state;
}

/** A message that only this role sends gets no handler, and so is a logical error. */
export function transferHandlers<S extends LegState>(role: Role): Handlers<S, S, TransferEvents> {
  const receivers = TRANSFERS.filter(({ sender }) => sender !== role).map((rules) => [
    rules.message,
    (state: S, ies: Messages[MessageName], self: Self): S => withLeg(state, rules.received(state.leg, ies, self) ?? {}),
  ]);
  return { ...Object.fromEntries(receivers), transfer: send };
}
