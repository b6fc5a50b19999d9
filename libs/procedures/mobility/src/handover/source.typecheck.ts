/**
 * Protocol mistakes that must not compile, each after its correct twin. Nothing runs this file: `npm run typecheck`
 * fails once the compiler accepts one of them.
 */
import { end, type PeerId, type Ref, type Self } from '@xnplane/engine';
import type { UeId } from '@xnplane/ran';
import type { SourceEvents } from './source.ts';

export function mistakes(self: Self<SourceEvents>, targetId: PeerId, ue: UeId, handover: Ref<SourceEvents>): void {
  self.start('relocPrep', 5);
  // @ts-expect-error: the machine has no timer of this name.
  self.start('relocPerp', 5);

  end('completed');
  // @ts-expect-error: there is no such result.
  end('compleeted');

  self.bind(targetId);
  // @ts-expect-error: our own id is not the peer's.
  self.bind(self.localId);

  self.abort(handover, 'ue-released');
  // @ts-expect-error: a UE's handle does not name a machine.
  self.abort(ue, 'ue-released');

  const cause = { radioNetwork: 'procedure-cancelled' } as const;
  self.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: self.localId, targetNGRANnodeUEXnAPID: targetId, cause });
  self.send('HandoverCancel', {
    // @ts-expect-error: the source's id is ours.
    sourceNGRANnodeUEXnAPID: targetId,
    // @ts-expect-error: the target's id is the peer's.
    targetNGRANnodeUEXnAPID: self.localId,
    cause,
  });
}
