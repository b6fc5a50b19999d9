/**
 * The first procedure on a further TNL association that this node has dialled. It names the node, so that the peer can
 * add the association to its interface (TS 38.413 8.7.2.2, and likewise on Xn).
 *
 *   CONFIGURATION UPDATE ──▶        with our global id, and nothing else
 *   ◀── ACKNOWLEDGE | FAILURE
 */
import {
  type Definition,
  type Ending,
  type Expiry,
  end,
  type InternalMessageId,
  type LinkUp,
  machine,
  type Ref,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import { operationalLinks } from '../links.ts';
import { type AnyMessageName, infoOf } from '../routing/protocols.ts';
import { activated, hasRoom, join } from './joining.ts';
import { homeOf } from './records.ts';

interface Introducing {
  readonly name: 'introducing';
  readonly up: LinkUp;
  /** The interface that it is to join. */
  readonly to: TnlAssociationId;
}

interface Events {
  answered: { readonly seq: number; readonly accepted: boolean };
  unanswered: Expiry;
}

/** Goes to the interface's partition. Its payload is the association that did not join. */
export const NOT_JOINED: InternalMessageId<{ readonly link: TnlAssociationId; readonly up: LinkUp }> = {
  name: 'association-not-joined',
};

const introduction = machine<Introducing, Events>({
  name: 'association-introduction',
  states: {
    introducing: {
      answered(state, { seq, accepted }, self) {
        const { up, to } = state;
        if (!accepted || !self.get(operationalLinks, to) || !hasRoom(self, to)) return fail(state, 'refused', self);
        join(self, to, { protocol: up.protocol, member: { id: up.link, pending: 'update' }, seq });
        self.post(activated, homeOf(self, to), { link: to, id: up.link });
        return end('completed');
      },
      unanswered: (state, _, self) => fail(state, 'timed-out', self),
      // A peer that takes one association may refuse another by closing it. The request to dial must then end too.
      aborted: (state, reason, self) =>
        reason === 'link-lost' && state.up.dialRequest !== undefined
          ? fail(state, 'refused', self)
          : end('aborted', { reason }),
    },
  },
});

function fail({ up, to }: Introducing, result: 'refused' | 'timed-out', step: Step): Ending {
  step.post(NOT_JOINED, homeOf(step, to), { link: to, up });
  return end(result);
}

export function introduce(step: Step, up: LinkUp, to: TnlAssociationId, sendUpdate: (self: Self) => void): void {
  step.spawn(introduction, { link: up.link }, '', (self): Introducing => {
    sendUpdate(self);
    self.start('unanswered', self.config.timersMs.response);
    return { name: 'introducing', up, to };
  });
}

const ANSWERS: ReadonlySet<AnyMessageName> = new Set([
  'NGRANNodeConfigurationUpdateAcknowledge',
  'NGRANNodeConfigurationUpdateFailure',
  'ngap:RANConfigurationUpdateAcknowledge',
  'ngap:RANConfigurationUpdateFailure',
]);

/** For a message on an association that belongs to no interface. Says whether it was the answer to an introduction. */
export function takeAnswer(step: Step, id: TnlAssociationId, seq: number, type: AnyMessageName): boolean {
  const ref: Ref<Events> = introduction.refAt(step, id, '');
  if (!ANSWERS.has(type) || step.instance(ref) === undefined) return false;
  step.signal(ref, 'answered', { seq, accepted: infoOf(type).kind === 'successfulOutcome' });
  return true;
}

export const introductionDefinitions: readonly Definition[] = [introduction];
