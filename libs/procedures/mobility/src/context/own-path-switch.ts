/** A host that switches a UE's path itself holds UE CONTEXT RELEASE until it reports the result (8.2.7.2). */
import { type Ending, type Expiry, end, Rejection, type Self } from '@xnplane/engine';
import { removeUe, type UeId } from '@xnplane/ran';

/** Absent where the host has not taken the path switch on itself. */
export type OwnPathSwitch = 'pending' | 'switched';

export interface OwnPathSwitchEvents {
  /** Whether the path is switched. */
  pathSwitchReported: boolean;
  ownPathSwitch: Expiry;
}

/** After TXnRELOCoverall, a source with our timers would have given the UE up. */
export function awaitOwnPathSwitch(self: Self<OwnPathSwitchEvents>): OwnPathSwitch {
  self.start('ownPathSwitch', self.config.timersMs.relocOverall);
  return 'pending';
}

/** Gives the association's ending if the switch has failed. The other node is not released then, and the UE goes. */
export function takePathSwitchReport(
  ue: UeId,
  status: OwnPathSwitch | undefined,
  switched: boolean,
  self: Self<OwnPathSwitchEvents>,
): Ending | undefined {
  if (status !== 'pending') throw new Rejection('wrong-state', `no path switch of ${ue} waits for the host`);
  self.stop('ownPathSwitch');
  if (switched) return undefined;
  removeUe(self, ue, 'path-switch-failed');
  return end('path-switch-failed');
}
