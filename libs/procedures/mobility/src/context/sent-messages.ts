import type { Self } from '@xnplane/engine';
import type { UeId } from '@xnplane/ran';
import { handoverMessageSent, type Sent } from './host-contract.ts';

export function reportSent(self: Self, ue: UeId, sent: Sent): void {
  self.tell(handoverMessageSent, { ue, neighbour: self.neighbour, ...sent });
}
