/** The master's end of a dual-connectivity association. Its procedures are in the files beside this one. */
import { catchRejection, machine, Rejection } from '@xnplane/engine';
import { freeTunnels, WRONG_STATE } from '@xnplane/ran';
import { radio, UNSPECIFIED } from '../association/causes.ts';
import { secondaryEnded } from '../association/host-contract.ts';
import { about, withLeg } from '../association/leg.ts';
import { iabHandlers } from '../iab/ties.ts';
import { without } from '../state/lists.ts';
import { transferHandlers } from '../transfers/handlers.ts';
import { raReportAvailable } from '../transfers/host-contract.ts';
import { adding, describing } from './addition.ts';
import { changeOnCommand, changing, displaced, queried, targetSettled } from './change.ts';
import { execute, prepared } from './completion.ts';
import { deciding, modificationRequired, modify, modifying, modifyOnCommand, refuseWhileBusy } from './modification.ts';
import { relayCellSwitch, relayEarlyStatus } from './relays.ts';
import { aborted, fail, handingOver, release, released, releaseRequired, releasing, takeStatus } from './release.ts';
import { changeRequired, refuseChange } from './required-change.ts';
import { MASTER, type Master, type MasterEvents } from './state.ts';
import { followTrace } from './traces.ts';
import { reconfigure, releaseDependants, reportFailure, unpublish } from './transitions.ts';

export const master = machine<Master, MasterEvents>({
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
      prepareAgain(state, request, self) {
        const candidate = request.conditional ?? request.ies?.ltmpsCellInformationUpdateReq;
        const next = catchRejection(() => modify(state.leg, request, candidate ? { candidate: {} } : {}, self));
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
    ...transferHandlers<Master>('master', reconfigure),
    ...iabHandlers<Master>(),
    SNodeModificationRequired: refuseWhileBusy,
    // 5.2: the leg runs one procedure at a time.
    SNodeChangeRequired: (state, _, self) =>
      refuseChange(state, state.leg.handover ? radio('mN-Mobility') : WRONG_STATE, self),
    SNodeReleaseRequired: releaseRequired,
    SNStatusTransfer: takeStatus,
    EarlyStatusTransfer: relayEarlyStatus,
    CellSwitchNotification: relayCellSwitch,
    release(state, request, self) {
      self.hold('release');
      return release(state.name === 'active' ? withLeg(state, { successor: undefined }) : state, request, self);
    },
    targetSettled,
    displaced,
    followTrace,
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
  exit({ leg }, outcome, self) {
    const { successor, handover } = leg;
    freeTunnels(self, leg.teids);
    reportFailure(leg, outcome, self);
    releaseDependants(leg, self);
    unpublish(leg.ue, self);
    if (successor?.outcome) self.settle(successor.outcome, 'change');
    else if (successor) self.signal(successor.ref, 'proceed', undefined);
    if (handover && !handover.answered) self.signal(handover.handover, 'secondaryStopped', []);
    if (leg.iab) self.abort(leg.iab, 'ue-released');
    self.tell(secondaryEnded, { ...about(leg, self), outcome, scgHistory: leg.scgHistory });
  },
});
