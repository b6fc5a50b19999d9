/** 9.2.3.49: algorithm 1 is the second bit in XnAP and the first in NGAP, a circular shift by one bit. */

import { type BitString, hasBit } from '@xnplane/aper';
import type { UESecurityCapabilities } from '@xnplane/xnap';
import type { Fields } from '../errors/shapes.ts';
import type { AnyMessageName } from '../routing/protocols.ts';

function rotateLeft(bitmap: BitString, by: number): BitString {
  const { length } = bitmap;
  const bytes = new Uint8Array(bitmap.bytes.length);
  for (let bit = 0; bit < length; bit++)
    if (hasBit(bitmap, (bit + by) % length)) bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) | (0x80 >> (bit & 7));
  return { bytes, length };
}

export function toNgapBitmap(xnapBitmap: BitString): BitString {
  return rotateLeft(xnapBitmap, 1);
}

export function fromNgapBitmap(ngapBitmap: BitString): BitString {
  return rotateLeft(ngapBitmap, ngapBitmap.length - 1);
}

/** The way to UE Security Capabilities, in each message that has them. */
export const CAPABILITIES_AT: { readonly [Name in AnyMessageName]?: readonly string[] } = {
  HandoverRequest: ['ueContextInfoHORequest', 'ueSecurityCapabilities'],
  RetrieveUEContextResponse: ['ueContextInfoRetrUECtxtResp', 'ueSecurityCapabilities'],
  SNodeAdditionRequest: ['ueSecurityCapabilities'],
  SNodeModificationRequest: ['ueContextInfoSNModRequest', 'ueSecurityCapabilities'],
};

/** A copy of `value` in which the capabilities at `path`, if they are there, are shifted. */
export function shiftCapabilities(
  value: Fields,
  path: readonly string[],
  shift: (bitmap: BitString) => BitString,
): Fields {
  const [key, ...rest] = path;
  if (key !== undefined)
    return value[key] ? { ...value, [key]: shiftCapabilities(value[key] as Fields, rest, shift) } : value;
  const capabilities = value as unknown as UESecurityCapabilities;
  return {
    ...value,
    nrEncyptionAlgorithms: shift(capabilities.nrEncyptionAlgorithms),
    nrIntegrityProtectionAlgorithms: shift(capabilities.nrIntegrityProtectionAlgorithms),
    eUtraEncyptionAlgorithms: shift(capabilities.eUtraEncyptionAlgorithms),
    eUtraIntegrityProtectionAlgorithms: shift(capabilities.eUtraIntegrityProtectionAlgorithms),
  };
}
