import type { AnswerOf, HostStep } from '@xnplane/engine';
import {
  activateCsiRs,
  admitHandover,
  admitLtmUpdate,
  describeHandover,
  executeHandover,
  handoverSucceeded,
  reportArrival,
  statusTransferred,
  transferStatus,
} from '@xnplane/mobility';
import { cellName, keyForTarget, ownCell, type Session, type UeContext, type UeId, ues } from '@xnplane/ran';
import type { AlternativeQoSParaSetItem, GBRQoSFlowInfo } from '@xnplane/xnap';
import { decider, listener, type Reaction } from '../reactions.ts';
import { drbsOf, firstDlCount, forwardingOffers, pdcpStatus } from './bearers.ts';
import {
  earlyUlSyncConfig,
  handoverCommand,
  handoverPreparationInformation,
  ltmTciInfo,
  rrcReconfiguration,
} from './rrc-containers.ts';

type Admitted = AnswerOf<typeof admitHandover> & { admit: true };

export const handoverHost: readonly Reaction[] = [
  decider(describeHandover, ({ ue, target }, step) => {
    const context = step.get(ues, ue);
    return {
      rrcContext: handoverPreparationInformation(target.rat),
      key: context && keyForTarget(context.security, target),
      forwarding: context && forwardingOffers(context.sessions),
    };
  }),

  // Cells, slices, algorithms and capacity are the protocol's own rules, and they have passed.
  decider(admitHandover, ({ context, kind, daps }, step) => ({
    admit: true as const,
    rrcCommand: handoverCommand(step.config.node.type === 'gnb' ? 'nr' : 'eutra', context.security.ncc),
    ...withinLimit(context.sessions, step.config.mobility.simulatedFlowBitRate),
    daps: [...daps],
    ltm: kind === 'ltm' ? ltmCandidate(context, step) : undefined,
  })),

  decider(executeHandover, ({ ue, acknowledge, daps }, step) => {
    const refused = new Set(acknowledge.pduSessionResourcesNotAdmittedList?.map((session) => session.pduSessionId));
    const frozen = drbsOf(step.get(ues, ue)?.sessions ?? [], (session) => !refused.has(session.pduSessionId)).filter(
      (drb) => !daps.includes(drb),
    );
    return { drbs: frozen.length > 0 ? frozen.map(pdcpStatus) : undefined, firstDlCounts: daps.map(firstDlCount) };
  }),

  listener(handoverSucceeded, ({ ue, sessions, daps }, step) => sendStatus(step, ue, sessions, daps)),

  // There is no radio to hear the UE on, so its status stands for its arrival. Otherwise the status comes after it.
  listener(statusTransferred, ({ ue, during }, step) => {
    if (during === 'immediate') step.command(reportArrival, { ue });
  }),

  // A new key changes the candidate's masterKeyUpdate.
  decider(admitLtmUpdate, ({ candidates, update }) => ({
    admit: true as const,
    configurations: candidates.flatMap(({ cell }) => {
      const key = update.ltmUpdatesToCandidateCellInformationList?.find(
        (item) => cellName({ nr: item.candidateCellID }) === cell,
      )?.asSecurityInformation;
      return key ? [{ cell, configuration: rrcReconfiguration(key.ncc), complete: true }] : [];
    }),
  })),

  decider(activateCsiRs, ({ measurement, acquisition }) => ({ measurement, acquisition })),
];

/** The status of the DRBs of some sessions, or only of those among them that are named. */
export function sendStatus(step: HostStep, ue: UeId, sessions: readonly number[], only: readonly number[] = []): void {
  const drbs = drbsOf(step.get(ues, ue)?.sessions ?? [], ({ pduSessionId }) => sessions.includes(pduSessionId))
    .filter((drb) => only.length === 0 || only.includes(drb))
    .map(pdcpStatus);
  if (drbs.length > 0) step.command(transferStatus, { ue, drbs });
}

/** A flow that asks for too much gets its best alternative that does not, and is refused if it has none. */
function withinLimit(sessions: readonly Session[], limit: number): Pick<Admitted, 'alternatives' | 'refusals'> {
  const fits = (rates: GBRQoSFlowInfo | AlternativeQoSParaSetItem): boolean =>
    Math.max(rates.guaranteedFlowBitRateDL ?? 0, rates.guaranteedFlowBitRateUL ?? 0) <= limit;
  const limited: ReturnType<typeof withinLimit> = { alternatives: [], refusals: [] };
  for (const { pduSessionId: session, qosFlowsToBeSetupList } of sessions) {
    for (const { qfi: flow, qosFlowLevelQoSParameters: qos } of qosFlowsToBeSetupList) {
      if (qos.gbrQoSFlowInfo === undefined || fits(qos.gbrQoSFlowInfo)) continue;
      const index = qos.gbrQoSFlowInfo.alternativeQoSParaSetList?.find(fits)?.alternativeQoSParaSetIndex;
      if (index !== undefined) limited.alternatives?.push({ session, flow, index });
      else
        limited.refusals?.push({
          session,
          flow,
          cause: { radioNetwork: 'no-radio-resources-available-in-target-cell' },
        });
    }
  }
  return limited;
}

function ltmCandidate({ cell, security }: UeContext, step: HostStep): Admitted['ltm'] {
  const own = ownCell(step, cell);
  return {
    configuration: rrcReconfiguration(security.ncc),
    complete: true,
    tciStates: ltmTciInfo(),
    // The simulated cell sends no CSI-RS.
    measurementCsiRs: {},
    acquisitionCsiRs: {},
    earlySync: own && { earlyULSyncConfig: { rachConfiguration: earlyUlSyncConfig(own) } },
  };
}
