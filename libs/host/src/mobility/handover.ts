import { type Definition, decider, listener } from '@xnplane/engine';
import { admitHandover, describeHandover, executeHandover, reportArrival, statusTransferred } from '@xnplane/mobility';
import { keyForTarget, ues } from '@xnplane/ran';
import { drbsOf, forwardingOffer, pdcpStatus } from './bearers.ts';
import { handoverCommand, handoverPreparationInformation } from './rrc-containers.ts';

export const handoverHost: readonly Definition[] = [
  decider(describeHandover, ({ ue, target }, step) => {
    const context = step.get(ues, ue);
    return {
      rrcContext: handoverPreparationInformation(target.rat),
      key: context && keyForTarget(context.security, target),
      forwarding: context?.sessions.map((session, index) => ({
        session: session.pduSessionId,
        offer: forwardingOffer(session, index),
      })),
    };
  }),

  // Cells, slices, algorithms and capacity are the protocol's own rules, and they have passed.
  decider(admitHandover, ({ context }, step) => ({
    admit: true as const,
    rrcCommand: handoverCommand(step.config.node.type === 'gnb' ? 'nr' : 'eutra', context.security.ncc),
  })),

  decider(executeHandover, ({ ue, acknowledge }, step) => {
    const refused = new Set(acknowledge.pduSessionResourcesNotAdmittedList?.map((session) => session.pduSessionId));
    const drbs = drbsOf(step.get(ues, ue)?.sessions ?? [], (session) => !refused.has(session.pduSessionId));
    return { drbs: drbs.length > 0 ? drbs.map(pdcpStatus) : undefined };
  }),

  // There is no radio to hear the UE on, so its status stands for its arrival.
  listener(statusTransferred, ({ ue }, step) => step.command(reportArrival, { ue })),
];
