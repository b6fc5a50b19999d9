import { fixedSize, type ResolvedType } from '@xnplane/aper';

const KEY_BITS = 256;

/** Types of XnAP and NGAP by name, and `Type.member` where the type has none. */
const SECRETS: ReadonlySet<string> = new Set([
  // The subscriber, the equipment and the line.
  'FiveGTMSI',
  'MaskedIMEISV',
  'GlobalLineIdentity',
  'GlobalCableID',
  'HFCNodeID',
  // Bits of the 5G-S-TMSI, or a hash of it (TS 38.304 7).
  'UEIdentityIndexValue.indexLength10',
  'UEIdentityIndexListMBSGroupPagingValue.ueIdentityIndexValueMBSGroupPaging',
  'ExtendedUEIdentityIndexValue',
  'FurtherExtendedUEIdentityIndexValue',
  'HashedUEIdentityIndexValue',
  // Containers that can hold an identity or a key.
  'NASPDU',
  'NASSecurityParametersFromNGRAN',
  'SourceToTargetTransparentContainer',
  'SDTSRBBetweenNewNodeOldNode.rrcContainer',
]);

/** Every BIT STRING of 256 bits is a key, so that one which a later release adds is masked too. */
export function isSecret(names: readonly string[], type: ResolvedType): boolean {
  if (type.kind === 'open' || (type.kind === 'bits' && fixedSize(type.size) === KEY_BITS)) return true;
  return names.some((name) => SECRETS.has(name));
}
