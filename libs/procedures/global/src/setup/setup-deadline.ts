/** Closes a TNL association that the other end has opened and does not set up. Our own are as many as we have peers. */

import { type Expiry, end, machine, type Step, type TnlAssociationId } from '@xnplane/engine';
import { timeToWaitMs } from '@xnplane/ran';
import { interfaceLink, operationalLinks } from '@xnplane/signalling';
import type { XnSetupFailure } from '@xnplane/xnap';

interface Events {
  overdue: Expiry;
  /** The milliseconds for which no setup may be tried. */
  paused: number;
  met: undefined;
}

export const setupDeadline = machine<{ readonly name: 'waiting' }, Events>({
  name: 'xn-setup-deadline',
  states: {
    waiting: {
      overdue(_, __, self) {
        // An association that has joined an interface needs no setup of its own.
        if (interfaceLink(self, self.link) !== self.link || self.get(operationalLinks, self.link))
          return end('completed');
        self.disconnect(self.link);
        return end('timed-out');
      },
      paused(state, ms, self) {
        self.start('overdue', ms + self.config.timersMs.setup);
        return state;
      },
      met: () => end('completed'),
    },
  },
});

export function startSetupDeadline(step: Step, link: TnlAssociationId): void {
  // A replica of the last release could not run this machine, nor end it.
  if (step.olderReplicas || step.instance(setupDeadline.refAt(step, link, ''))) return;
  step.spawn(setupDeadline, { link }, '', (self) => {
    self.start('overdue', self.config.timersMs.setup);
    return { name: 'waiting' as const };
  });
}

export function stopSetupDeadline(step: Step, link: TnlAssociationId): void {
  step.signal(setupDeadline.refAt(step, link, ''), 'met', undefined);
}

/** 8.4.1.3: nobody may try again within Time To Wait, so the time allowed begins anew after it. */
export function allowTimeToWait(step: Step, link: TnlAssociationId, { timeToWait }: XnSetupFailure = {}): void {
  if (timeToWait) step.signal(setupDeadline.refAt(step, link, ''), 'paused', timeToWaitMs(timeToWait));
}
