/**
 * NG Reset (TS 38.413 8.7.4), in either direction.
 *
 *   ◀── NG RESET                 every mobility partition releases its share, and confirms
 *   NG RESET ACKNOWLEDGE ──▶
 *
 *   NG RESET ──▶                 once they have all released theirs
 *   ◀── NG RESET ACKNOWLEDGE
 */
import {
  command,
  type Definition,
  type Expiry,
  end,
  familyOf,
  indication,
  internalMessage,
  machine,
  type Next,
  Rejection,
  receiver,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import type { Cause, UEAssociatedLogicalNGConnectionList as Connections } from '@xnplane/ngap';
import { operationalLinks, xnapValue } from '@xnplane/signalling';
import { z } from 'zod';
import { ngapCause } from '../values/causes.ts';
import { type AmfId, amfIdSchema, requireAmf } from './amfs.ts';

export const ngResetReceived = indication<{
  readonly amf: AmfId;
  readonly cause: Cause | undefined;
  /** Absent where the whole interface is reset. */
  readonly connections: Connections | undefined;
}>('ngResetReceived');

/** 8.7.4.4.2: an item without either id names nothing. */
function release(step: Step, link: TnlAssociationId, connections: Connections | undefined): void {
  const named = connections?.flatMap(({ ranUENGAPID, amfUENGAPID }) => {
    if (ranUENGAPID !== undefined)
      return [`${step.partition}/${link}/${ranUENGAPID}`].filter((ref) => step.instance(ref));
    return amfUENGAPID === undefined ? [] : step.refs(link, amfUENGAPID);
  });
  for (const ref of new Set(named ?? step.refs(link))) step.abort(ref, 'reset');
}

interface Confirming {
  readonly name: 'confirming';
  readonly left: number;
}

const partitions = (step: Step): number => step.topology.all('mobility').length;

/** The first confirmation begins it, since that may overtake the global partition's own copy of the message. */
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

const requester = machine<Requester, { released: undefined; acknowledged: undefined; response: Expiry }>({
  name: 'ng-reset-requester',
  states: {
    confirming: {
      released(reset, _, self: Self): Next<Requester> {
        if (reset.left > 1) return { ...reset, left: reset.left - 1 };
        self.send('ngap:NGReset', { cause: reset.cause, resetType: { ngInterface: 'reset-all' } });
        self.start('response', self.config.timersMs.response);
        return { name: 'requested' };
      },
    },
    requested: { acknowledged: () => end('done'), response: () => end('timed-out') },
  },
});

const releaseAll = internalMessage<TnlAssociationId>('ng-reset-release', (link, step) => {
  release(step, link, undefined);
  step.signal(requester.refAt(step, link, '', step.topology.byKey('global', link)), 'released', undefined);
});

/** In the link's global partition. */
export function beginReset(step: Step, link: TnlAssociationId, cause: Cause): void {
  step.spawn(requester, { link }, '', (self): Requester => {
    self.hold();
    for (const partition of step.topology.all('mobility')) self.post(releaseAll, partition, link);
    return { name: 'confirming', left: partitions(step), cause };
  });
}

const resetWanted = internalMessage<{ readonly link: TnlAssociationId; readonly cause: Cause }>(
  'ng-reset',
  ({ link, cause }, step) => {
    if (step.get(operationalLinks, link) === undefined) throw new Rejection('not-found', 'the AMF is gone');
    if (step.instance(requester.refAt(step, link, ''))) throw new Rejection('wrong-state', 'an NG Reset is under way');
    beginReset(step, link, cause);
  },
  { carriesCommand: true },
);

/** Releases every UE of an AMF, and resets the interface. */
export const resetNg = command({
  name: 'resetNg',
  input: z.strictObject({
    amf: amfIdSchema.optional(),
    cause: xnapValue('Cause').default({ misc: 'o-and-M-intervention' }),
  }),
  partition: ({ amf = '' }, topology) => topology.byKey('global', amf),
  run({ amf, cause }, step) {
    const { link } = requireAmf(step, amf);
    step.post(resetWanted, step.topology.byKey('global', link), { link, cause: ngapCause(cause) });
  },
});

export const ngResetDefinitions: readonly Definition[] = [
  responder,
  requester,
  confirmed,
  releaseAll,
  resetWanted,
  resetReceived,
  receiver('ngap:NGResetAcknowledge', ({ link }, step) =>
    step.signal(requester.refAt(step, link, ''), 'acknowledged', undefined),
  ),
  resetNg,
  ngResetReceived,
];
