import type { Step } from '@xnplane/engine';
import { admitRetrieval, admitSmallData, decideRetrieval, forwardingAddressesIndicated } from '@xnplane/mobility';
import { keyForTarget, ownCell, packBits, type UeContext, ues } from '@xnplane/ran';
import type { RetrieveUEContextRequest } from '@xnplane/xnap';
import { decider, listener, type Reaction } from '../reactions.ts';
import { forwardingOffers } from './bearers.ts';
import { sendStatus } from './handover.ts';
import { type Protection, rrcMac, shortMacI } from './integrity.ts';
import { handoverPreparationInformation, rlcBearerConfig, rrcRelease } from './rrc-containers.ts';

/** Logical channels 1 to 3 are the SRBs', and RLC-BearerConfig has 32. */
const FIRST_DRB_CHANNEL = 4;
const MAX_DRBS = 29;

export const retrievalHost: readonly Reaction[] = [
  // It keeps the context for an RNA update, anchors small data, and otherwise relocates.
  decider(decideRetrieval, ({ ue, target, request, smallDataEnd }, step) => {
    const context = step.get(ues, ue);
    if (context === undefined || !isAuthentic(step, context, request)) return { decision: 'unverified' as const };
    if (target === undefined)
      return { decision: 'refuse' as const, cause: { radioNetwork: 'cell-not-available' as const } };
    const { suspension, security, sessions } = context;
    if (suspension && request.sdtSupportRequest && !smallDataEnd) {
      // A request that says nothing of packets to come is taken for signalling, which needs no DRB.
      const carried = request.sdtSupportRequest.sdtAssistantInfo ? sessions.slice(0, MAX_DRBS) : [];
      const drbs = carried.map(({ pduSessionId }, index) => ({
        drb: index + 1,
        session: pduSessionId,
        rlcBearer: rlcBearerConfig(FIRST_DRB_CHANNEL + index),
        rlcMode: 'rlc-am' as const,
        pdcpSnLength: 'v18bits' as const,
      }));
      return { decision: 'small-data' as const, srb1: rlcBearerConfig(1), srb2: rlcBearerConfig(2), drbs };
    }
    const needsMore =
      smallDataEnd?.reason === 'refused' ||
      (smallDataEnd?.reason === 'termination-requested' && smallDataEnd.request === 'large-sdt-volume-from-BSR');
    const key = keyForTarget(security, target);
    if (suspension && (smallDataEnd ? !needsMore : request.rrcResumeCause)) {
      const protection = { key: key.keyNGRANStar, integrity: security.algorithms.integrity };
      const message = rrcRelease(target.rat, suspension, key.ncc);
      return { decision: 'keep' as const, key, rrcRelease: firstPdcpPdu(target.rat, protection, message) };
    }
    return {
      decision: 'relocate' as const,
      rrcContext: handoverPreparationInformation(target.rat),
      key,
      forwarding: forwardingOffers(sessions),
    };
  }),

  // Slices, algorithms and capacity are the protocol's own rules, and they have passed.
  decider(admitRetrieval, () => ({ admit: true as const })),
  decider(admitSmallData, () => ({ admit: true as const })),

  listener(forwardingAddressesIndicated, ({ ue, reestablishment, sessions }, step) => {
    if (reestablishment)
      sendStatus(
        step,
        ue,
        sessions.map(({ pduSessionID }) => pduSessionID),
      );
  }),
];

function isAuthentic(
  step: Step,
  { cell, cRnti, suspension, security }: UeContext,
  request: RetrieveUEContextRequest,
): boolean {
  const pci = ownCell(step, cell)?.pci;
  const source = suspension?.lastAccess ?? (pci === undefined || cRnti === undefined ? undefined : { pci, cRnti });
  const protection = { key: security.key, integrity: security.algorithms.integrity };
  return source !== undefined && shortMacI(protection, source, request.newNGRANCellIdentity) === request.macI;
}

/** The first downlink PDU of SRB1, with its MAC-I. The simulation does not cipher. */
function firstPdcpPdu(rat: 'nr' | 'eutra', protection: Protection, rrc: Uint8Array): Uint8Array {
  const message = Uint8Array.from([...(rat === 'nr' ? [0, 0] : [0]), ...rrc]);
  const mac = rrcMac(protection, { count: 0, bearer: 0, direction: 1, message }) ?? 0;
  return Uint8Array.from([...message, ...packBits([mac, 32])]);
}
