/** The smallest RRC containers of dual connectivity that TS 38.331 and TS 36.331 allow. */
import { packBits } from '@xnplane/ran';

/** CG-ConfigInfo, from the master. */
export const CG_CONFIG_INFO: Uint8Array = packBits(
  [0, 3], // c1, its first alternative
  [0, 13], // none of the optional fields
);

/** CG-Config, from the secondary. */
export const CG_CONFIG: Uint8Array = packBits(
  [0, 3], // c1, its first alternative
  [0, 10], // none of the optional fields
);

/** RRCReconfigurationComplete. RRCConnectionReconfigurationComplete, for an E-UTRA SCG, has the same octet. */
export const RECONFIGURATION_COMPLETE: Uint8Array = packBits(
  [0, 2], // rrc-TransactionIdentifier
  [0, 1], // the first critical extension
  [0, 2], // none of the optional fields
);
