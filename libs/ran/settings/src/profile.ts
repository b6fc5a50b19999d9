import type { z } from 'zod';
import { flag, section } from './fields.ts';

/** How a neighbour departs from the standard. */
export const profile = section({
  /** It drops Xn Setup, Handover Preparation and SN STATUS TRANSFER messages that hold an optional top-level IE. */
  mandatoryIesOnly: flag.default(false),
  /** It writes and reads UE Security Capabilities as NGAP does. */
  ngapSecurityBitmaps: flag.default(false),
});

export type Profile = z.output<typeof profile>;
