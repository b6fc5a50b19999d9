/** The master's end of a dual-connectivity association. Its procedures are in the files beside this one. */
import { catchRejection, machine, Rejection } from '@xnplane/engine';
import { freeTunnels, WRONG_STATE } from '@xnplane/ran';
import { radio, UNSPECIFIED } from '../association/causes.ts';
import { about, withLeg, withUpkeep } from '../association/leg.ts';
import { iabHandlers } from '../iab/ties.ts';
import { without } from '../state/lists.ts';
import { transferHandlers } from '../transfers/index.ts';
import { raReportAvailable } from '../transfers/rach.ts';
import { adding, describing } from './addition.ts';
import {
  changeOnCommand,
  changeRequired,
  changing,
  displaced,
  queried,
  refuseChange,
  targetSettled,
} from './change.ts';
import { execute, prepared } from './completion.ts';
import { deciding, modificationRequired, modify, modifying, modifyOnCommand, refuseWhileBusy } from './modification.ts';
import { relayCellSwitch, relayEarlyStatus } from './relays.ts';
import { aborted, fail, handingOver, release, released, releaseRequired, releasing, takeStatus } from './release.ts';
import { MASTER, type Master, type MasterEvents } from './state.ts';
import { exit, upkeep } from './upkeep.ts';

export const master = withUpkeep(
  machine<Master, MasterEvents>({
    name: MASTER.name,
    states: {
      describing,
      adding,
      prepared,
      active: {
        complete: execute,
        modify: modifyOnCommand,
        change: changeOnCommand,
        queried,
        prepareAgain(state, wish, self) {
          const next = catchRejection(() => modify(state.leg, wish, wish.conditional ? { candidate: {} } : {}, self));
          return next instanceof Rejection ? fail(state, { result: 'failed', cause: UNSPECIFIED }, self) : next;
        },
        SNodeModificationRequired: modificationRequired,
        SNodeChangeRequired: changeRequired,
      },
      modifying,
      deciding,
      changing,
      releasing,
      released,
    },
    always: {
      ...transferHandlers<Master>('master'),
      ...iabHandlers<Master>(),
      SNodeModificationRequired: refuseWhileBusy,
      SNodeChangeRequired: (state, _, self) =>
        refuseChange(state, state.leg.handover ? radio('mN-Mobility') : WRONG_STATE, self),
      SNodeReleaseRequired: releaseRequired,
      SNStatusTransfer: takeStatus,
      EarlyStatusTransfer: relayEarlyStatus,
      CellSwitchNotification: relayCellSwitch,
      release(state, wish, self) {
        self.hold('release');
        return release(state.name === 'active' ? withLeg(state, { successor: undefined }) : state, wish, self);
      },
      targetSettled,
      displaced,
      handingOver,
      handoverOver: (state) => withLeg(state, { handover: undefined }),
      raReport(state, _, self) {
        self.tell(raReportAvailable, about(state.leg, self));
        return state;
      },
      forwarding(state, _, self) {
        const { teids, forwardingTeids } = state.leg;
        freeTunnels(self, forwardingTeids);
        return withLeg(state, { teids: without(teids, forwardingTeids), forwardingTeids: [] });
      },
      aborted,
    },
    exit,
  }),
  upkeep,
);
