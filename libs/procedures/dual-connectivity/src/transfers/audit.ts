/**
 * Finds the UEs that a neighbour has forgotten while its interface was down. XnAP has no procedure for that, and an idle
 * UE could stay for ever. So each association that was kept sends a message that reports nothing.
 *
 *   ACTIVITY NOTIFICATION ──▶       with the two ids only
 *   ◀── ERROR INDICATION            10.6: from a node that does not know them. Both ends release
 */
import {
  type Definition,
  type Expiry,
  end,
  familyOf,
  internalMessage,
  machine,
  type Ref,
  type TnlAssociationId,
} from '@xnplane/engine';
import { UES_KEPT } from '@xnplane/signalling';
import type { TransferEvents } from './transfer.ts';

/** For the whole interface. It is below the rate at which a node like this one reports errors. */
const PROBES_A_SECOND = 80;
const ROUND_MS = 1000;

interface Auditing {
  readonly name: 'auditing';
  /** The associations that began later need no probe. */
  readonly began: number;
  /** The greatest id that has had one. */
  readonly done: number;
}

const audit = machine<Auditing, { round: Expiry; again: undefined }>({
  name: 'association-audit',
  states: {
    auditing: {
      round(state, _, self) {
        const due = self
          .refs(self.link)
          .flatMap((ref) => {
            const { localId = -1, since = 0 } = self.instance(ref) ?? {};
            return localId > state.done && since <= state.began ? [{ ref: ref as Ref<TransferEvents>, localId }] : [];
          })
          .sort((a, b) => a.localId - b.localId);
        const share = due.slice(0, Math.ceil(PROBES_A_SECOND / self.topology.partitions));
        for (const { ref } of share)
          self.signal(ref, 'transfer', { message: 'ActivityNotification', ies: {}, relayed: true });
        if (share.length === due.length) return end('completed');
        self.start('round', ROUND_MS);
        return { ...state, done: share.at(-1)?.localId ?? state.done };
      },
      again: (state, _, self) => ({ ...state, began: self.now, done: 0 }),
    },
  },
});

/** The first round waits, since a neighbour's Reset would make it needless. */
const kept = internalMessage<TnlAssociationId>(UES_KEPT.name, (link, step) => {
  if (familyOf(step.partition) !== 'dual-connectivity') return;
  const ref = audit.refAt(step, link, '');
  if (step.instance(ref)) step.signal(ref, 'again', undefined);
  else
    step.spawn(audit, { link }, '', (self): Auditing => {
      self.start('round', ROUND_MS);
      return { name: 'auditing', began: self.now, done: 0 };
    });
});

export const auditDefinitions: readonly Definition[] = [audit, kept];
