/** The proposal `emergencyServiceSupport`: an emergency session stays off an SCG whose RAT is restricted for it. */

import { toHex } from '@xnplane/aper';
import { Rejection, type Self, type Step } from '@xnplane/engine';
import { barsEmergency, ownNodeName, type Session, type UeContext } from '@xnplane/ran';
import { type PDUSessionsToBeModifiedSNModRequestItem, type PDUSessionToBeAddedAddReqItem, xnap } from '@xnplane/xnap';
import type { Stored } from '../state/configuration.ts';

type Indicator = Stored['emergencyServiceSupport'];

/** At the master, in its association with the secondary. */
export function isBarred(self: Self, ue: UeContext, { qosFlowsToBeSetupList }: Session): boolean {
  const flows = qosFlowsToBeSetupList.map((flow) => flow.qosFlowLevelQoSParameters);
  return barsEmergency(self.config, ue.stored.emergencyServiceSupport, self.neighbour, flows);
}

export function requireNotBarred(self: Self, ue: UeContext, wanted: readonly { readonly session: Session }[]): void {
  for (const { session } of wanted) {
    const reason = `the RAT of ${self.neighbour} is restricted for the emergency session ${session.pduSessionId}`;
    if (isBarred(self, ue, session)) throw new Rejection('not-allowed', reason);
  }
}

/** The UE's indicator, unless the secondary has it already. */
export function newIndicator({ stored }: UeContext, atSecondary: Stored): Indicator {
  const [ours, theirs] = [stored, atSecondary].map(
    ({ emergencyServiceSupport: list }) => list && toHex(xnap.encodeType('RATRestrictionsList', list)),
  );
  return ours === theirs ? undefined : stored.emergencyServiceSupport;
}

/** At the secondary, for the flows that a request would set up. */
export function isBarredHere(
  { config }: Step,
  indicator: Indicator,
  { snTerminated: own, mnTerminated }: PDUSessionToBeAddedAddReqItem | PDUSessionsToBeModifiedSNModRequestItem,
): boolean {
  const flows = [
    ...(own?.qosFlowsToBeSetupList ?? []),
    ...(mnTerminated?.drbsToBeSetup ?? []).flatMap((drb) => drb.qosFlowsMappedtoDRBSetupMNterminated),
  ];
  return barsEmergency(
    config,
    indicator,
    ownNodeName(config),
    flows.map((flow) => flow.qosFlowLevelQoSParameters),
  );
}
