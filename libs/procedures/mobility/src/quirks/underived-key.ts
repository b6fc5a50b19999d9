/**
 * The switch `underivedKey`: between this node and such a neighbour, HANDOVER REQUEST holds the key from which
 * K_NG-RAN* is derived, and the target derives it. The UE derives once, so exactly one of the two nodes must. The host
 * sees K_NG-RAN* only. The source's key becomes known to the target, which TS 33.501 6.9.2 is made to prevent.
 */
import type { Self } from '@xnplane/engine';
import { cellName, keyForTarget, measuredArfcn, ownCell, type RadioIdentity, type SecurityContext } from '@xnplane/ran';
import { profileOf } from '@xnplane/signalling';
import type { ASSecurityInformation, HandoverRequest } from '@xnplane/xnap';

export const KEY_NOT_DERIVABLE =
  "the neighbour derives K_NG-RAN* itself (underivedKey), and the key that was given does not follow from the context's: give the UE's current key to modifyUe";

/**
 * At the source. A derivation cannot be undone, so a K_NG-RAN* of the host must follow from the context's next hop or
 * from its key. Otherwise there is no request that would give the target the UE's key.
 */
export function withKeyToSend<Request extends HandoverRequest>(
  self: Self,
  request: Request,
  { key, ncc, nextHop }: SecurityContext,
  target: RadioIdentity,
): Request | undefined {
  if (!profileOf(self, self.link)?.underivedKey) return request;
  const meant = request.ueContextInfoHORequest.securityInformation;
  const base = [...(nextHop ? [nextHop.nh] : []), key].find(
    (candidate) => Buffer.compare(keyForTarget({ key: candidate, ncc }, target).keyNGRANStar, meant.keyNGRANStar) === 0,
  );
  return base && withKey(request, { keyNGRANStar: base, ncc: meant.ncc });
}

/** At the target: the request as a source that follows the standard would have sent it. */
export function withDerivedKey(self: Self, request: HandoverRequest): HandoverRequest {
  const cell = profileOf(self, self.link)?.underivedKey && ownCell(self, cellName(request.targetCellGlobalID));
  if (!cell) return request;
  const { keyNGRANStar: key, ncc } = request.ueContextInfoHORequest.securityInformation;
  const rat = self.config.node.type === 'gnb' ? 'nr' : 'eutra';
  return withKey(request, keyForTarget({ key, ncc }, { rat, pci: cell.pci, arfcn: measuredArfcn(cell) }));
}

function withKey<Request extends HandoverRequest>(
  request: Request,
  securityInformation: ASSecurityInformation,
): Request {
  return { ...request, ueContextInfoHORequest: { ...request.ueContextInfoHORequest, securityInformation } };
}
