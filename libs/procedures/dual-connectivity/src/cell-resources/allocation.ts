/** The resources of a shared carrier that belong to E-UTRA (9.2.2.29 to 9.2.2.32). */
import { type BitString, hasBit } from '@xnplane/aper';
import type {
  DataTrafficResourceIndication,
  ProtectedEUTRAResourceIndication,
  ProtectedEUTRAResourceItem,
} from '@xnplane/xnap';

/** Each bit is a PRB pair in a subframe, frequency first, from the frame `activationSfn` on. */
export interface Allocation {
  readonly activationSfn: number;
  readonly uplink?: BitString | undefined;
  readonly downlink?: BitString | undefined;
  readonly reserved?: DataTrafficResourceIndication['reservedSubframePattern'];
}

/** A direction that an indication leaves unchanged, or does not name, stays as it was. */
export function allocationAfter(
  before: Allocation | undefined,
  { activationSFN, sharedResourceType, reservedSubframePattern }: DataTrafficResourceIndication,
): Allocation {
  const { ulOnlySharing, ulAndDlSharing } = sharedResourceType;
  return {
    activationSfn: activationSFN,
    uplink: (ulOnlySharing ?? ulAndDlSharing?.ulResources?.changed)?.ulResourceBitmap ?? before?.uplink,
    downlink: ulOnlySharing ? undefined : (ulAndDlSharing?.dlResources?.changed?.dlResourceBitmap ?? before?.downlink),
    reserved: reservedSubframePattern,
  };
}

const SLOTS_IN_FRAME = 20;
const FRAMES = 1024;

function fillsPrb({ intraPRBProtectedResourceFootprint: footprint }: ProtectedEUTRAResourceItem): boolean {
  return Array.from({ length: footprint.length }).every((_, bit) => hasBit(footprint, bit));
}

/** Sets the bits that a pattern protects. `firstSlot` is where the bitmap begins, counted from the pattern's frame. */
function protect(
  bitmap: BitString,
  pattern: ProtectedEUTRAResourceItem,
  firstSlot: number,
  reserved: BitString | undefined,
): void {
  const { protectedFootprintFrequencyPattern: prbs, protectedFootprintTimePattern: time } = pattern;
  const inSlot = (slot: number): boolean => {
    const since = firstSlot + slot - (time.protectedFootrpintStartTime - 1);
    return since >= 0 && since % time.protectedFootprintTimeperiodicity === 0;
  };
  for (let bit = 0; bit < bitmap.length; bit++) {
    const subframe = Math.floor(bit / prbs.length);
    if (reserved && hasBit(reserved, subframe % reserved.length)) continue;
    if (hasBit(prbs, bit % prbs.length) && (inSlot(2 * subframe) || inSlot(2 * subframe + 1)))
      (bitmap.bytes[bit >> 3] as number) |= 0x80 >> (bit & 7);
  }
}

/**
 * 8.3.12.2: what E-UTRA protects is E-UTRA's, whatever the data traffic bitmap says. A pattern that takes only some
 * resource elements of a PRB cannot show in a bitmap of PRB pairs, and is left to the host's rate matching.
 */
export function withProtected(
  allocation: Allocation,
  indications: readonly ProtectedEUTRAResourceIndication[],
): Allocation {
  const widen = (given: BitString | undefined, uplink: boolean): BitString | undefined => {
    if (given === undefined) return undefined;
    const bitmap = { bytes: Uint8Array.from(given.bytes), length: given.length };
    for (const { activationSFN, protectedResourceList } of indications) {
      const firstSlot = ((allocation.activationSfn - activationSFN + FRAMES) % FRAMES) * SLOTS_IN_FRAME;
      for (const pattern of protectedResourceList.filter(
        (item) => (item.resourceType === 'uplink') === uplink && fillsPrb(item),
      ))
        protect(bitmap, pattern, firstSlot, allocation.reserved?.reservedSubframePattern);
    }
    return bitmap;
  };
  return { ...allocation, uplink: widen(allocation.uplink, true), downlink: widen(allocation.downlink, false) };
}
