/**
 * The switch `bareChoContainer`: between this node and such a neighbour, the acknowledge of a conditional handover to an
 * NR cell holds the RRCReconfiguration without a HandoverCommand around it. The host sees a HandoverCommand only.
 */
import type { Self } from '@xnplane/engine';
import { type CellName, targetCgi } from '@xnplane/ran';
import { profileOf } from '@xnplane/signalling';
import type { HandoverRequestAcknowledge } from '@xnplane/xnap';
import type { Admitted } from '../handover/acknowledge.ts';
import type { HandoverKind } from '../handover/host-contract.ts';
import { handoverCommandAround, isHandoverCommand, reconfigurationIn } from './handover-command.ts';

export const NO_HANDOVER_COMMAND =
  'the neighbour takes a bare RRCReconfiguration (bareChoContainer), and rrcCommand is no HandoverCommand to take it from';

function isBare(self: Self, kind: HandoverKind, cell: CellName): boolean {
  return (
    kind === 'conditional' && profileOf(self, self.link)?.bareChoContainer === true && targetCgi(cell).nr !== undefined
  );
}

/** At the target: the container of the acknowledge. There is none if the host's command cannot be unwrapped. */
export function containerToSend(
  self: Self,
  kind: HandoverKind,
  cell: CellName,
  { rrcCommand, ies }: Admitted,
): Uint8Array | undefined {
  const command = ies?.target2SourceNGRANnodeTranspContainer ?? rrcCommand;
  return isBare(self, kind, cell) ? reconfigurationIn(command) : command;
}

/** At the source: the acknowledge as a target that follows the standard would have sent it. It is never wrapped twice. */
export function withHandoverCommand(
  self: Self,
  kind: HandoverKind,
  cell: CellName,
  acknowledge: HandoverRequestAcknowledge,
): HandoverRequestAcknowledge {
  const container = acknowledge.target2SourceNGRANnodeTranspContainer;
  return container && isBare(self, kind, cell) && !isHandoverCommand(container)
    ? { ...acknowledge, target2SourceNGRANnodeTranspContainer: handoverCommandAround(container) }
    : acknowledge;
}
