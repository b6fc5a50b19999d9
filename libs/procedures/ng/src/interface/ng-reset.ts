/**
 * NG Reset (TS 38.413 8.7.4), in either direction.
 *
 *   ◀── NG RESET                 every mobility partition releases its share, and confirms
 *   NG RESET ACKNOWLEDGE ──▶
 *
 *   NG RESET ──▶                 once every mobility partition has released its share
 *   ◀── NG RESET ACKNOWLEDGE
 */
import {
  answerTo,
  asLocalId,
  asPeerId,
  associationRef,
  type Definition,
  type Expiry,
  end,
  familyOf,
  internalMessage,
  machine,
  type Next,
  Rejection,
  receiver,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import type { Cause, UEAssociatedLogicalNGConnectionList as Connections } from '@xnplane/ngap';
import { onLeftovers, operationalLinks } from '@xnplane/signalling';
import { ngResetReceived } from './host-contract.ts';

/** 8.7.4.4.2: an item without either id names nothing. */
function release(step: Step, link: TnlAssociationId, connections: Connections | undefined): void {
  const named = connections?.flatMap(({ ranUENGAPID, amfUENGAPID }) => {
    if (ranUENGAPID !== undefined)
      return [associationRef(step.partition, link, asLocalId(ranUENGAPID))].filter((ref) => step.instance(ref));
    return amfUENGAPID === undefined ? [] : step.refs(link, asPeerId(amfUENGAPID));
  });
  for (const ref of new Set(named ?? step.refs(link))) step.abort(ref, 'reset');
}

interface Confirming {
  readonly name: 'confirming';
  readonly left: number;
}

const partitions = (step: Step): number => step.topology.all('mobility').length;

/** The first confirmation spawns this machine, because it may overtake the global partition's copy of NG RESET. */
const responder = machine<Confirming, { confirmed: Connections | undefined }>({
  name: 'ng-reset-responder',
  states: {
    confirming: {
      confirmed({ left }, connections, self) {
        if (left > 1) return { name: 'confirming', left: left - 1 };
        self.send('ngap:NGResetAcknowledge', { ueAssociatedLogicalNGConnectionList: connections });
        return end('done');
      },
    },
  },
});

const confirmed = internalMessage<{
  readonly link: TnlAssociationId;
  readonly seq: number;
  readonly connections: Connections | undefined;
}>('ng-reset-confirmed', ({ link, seq, connections }, step) => {
  if (step.get(operationalLinks, link) === undefined) return;
  const ref = responder.refAt(step, link, String(seq));
  if (step.instance(ref) === undefined)
    step.spawn(responder, { link }, String(seq), () => ({ name: 'confirming' as const, left: partitions(step) }));
  step.signal(ref, 'confirmed', connections);
});

const resetReceived = receiver('ngap:NGReset', ({ link, neighbour, seq, ies: { cause, resetType } }, step) => {
  const connections = resetType.partOfNGInterface;
  if (familyOf(step.partition) === 'global') step.tell(ngResetReceived, { amf: neighbour, cause, connections });
  if (familyOf(step.partition) !== 'mobility') return;
  release(step, link, connections);
  step.post(confirmed, step.topology.byKey('global', link), { link, seq, connections });
});

type Requester = (Confirming & { readonly cause: Cause }) | { readonly name: 'requested' };

const requester = machine<Requester, { released: undefined; response: Expiry }>({
  name: 'ng-reset-requester',
  states: {
    confirming: {
      released(reset, _, self): Next<Requester> {
        if (reset.left > 1) return { ...reset, left: reset.left - 1 };
        self.send('ngap:NGReset', { cause: reset.cause, resetType: { ngInterface: 'reset-all' } });
        self.start('response', self.config.timersMs.response);
        return { name: 'requested' };
      },
    },
    requested: { 'ngap:NGResetAcknowledge': () => end('done'), response: () => end('timed-out') },
  },
});

const releaseAll = internalMessage<TnlAssociationId>('ng-reset-release', (link, step) => {
  release(step, link, undefined);
  step.signal(requester.refAt(step, link, '', step.topology.byKey('global', link)), 'released', undefined);
});

/** Call it in the global partition of the interface. */
export function beginReset(step: Step, link: TnlAssociationId, cause: Cause): void {
  step.spawn(requester, { link }, '', (self): Requester => {
    self.hold();
    for (const partition of step.topology.all('mobility')) self.post(releaseAll, partition, link);
    return { name: 'confirming', left: partitions(step), cause };
  });
}

const ngLeftovers = onLeftovers('ngap', (self, { ids }) => {
  if (ids.length === 0) return true;
  if (self.instance(requester.refAt(self, self.link, ''))) return false;
  self.spawn(requester, { link: self.link }, '', (reset): Requester => {
    const resetType = { partOfNGInterface: ids.map((ranUENGAPID) => ({ ranUENGAPID })) };
    reset.send('ngap:NGReset', { cause: { transport: 'transport-resource-unavailable' }, resetType });
    reset.start('response', reset.config.timersMs.response);
    return { name: 'requested' };
  });
  return true;
});

export const resetRequested = internalMessage<{ readonly link: TnlAssociationId; readonly cause: Cause }>(
  'ng-reset',
  ({ link, cause }, step) => {
    if (step.get(operationalLinks, link) === undefined) throw new Rejection('not-found', 'the AMF is gone');
    if (step.instance(requester.refAt(step, link, ''))) throw new Rejection('wrong-state', 'an NG Reset is under way');
    beginReset(step, link, cause);
  },
  { carriesCommand: true },
);

export const ngResetDefinitions: readonly Definition[] = [
  responder,
  requester,
  confirmed,
  releaseAll,
  resetRequested,
  resetReceived,
  ngLeftovers,
  answerTo('ngap:NGResetAcknowledge', ({ link }, step) => requester.refAt(step, link, '')),
];
