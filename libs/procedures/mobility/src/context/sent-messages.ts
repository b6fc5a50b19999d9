/** A host that gives `report: true` with its part of a message is told the whole message. */
import { indication, type Self } from '@xnplane/engine';
import type { NodeName, UeId } from '@xnplane/ran';
import type { HandoverRequest, HandoverRequestAcknowledge, SNStatusTransfer } from '@xnplane/xnap';
import { z } from 'zod';

export const reportSchema = z.boolean().optional();

/** It has one of the three. */
interface Sent {
  readonly request?: HandoverRequest;
  readonly acknowledge?: HandoverRequestAcknowledge;
  readonly status?: SNStatusTransfer;
}

export const handoverMessageSent = indication<{ readonly ue: UeId; readonly neighbour: NodeName } & Sent>(
  'handoverMessageSent',
);

export function reportSent(self: Self, ue: UeId, sent: Sent): void {
  self.tell(handoverMessageSent, { ue, neighbour: self.neighbour, ...sent });
}
