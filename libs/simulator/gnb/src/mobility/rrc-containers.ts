/** The smallest RRC containers that TS 38.331 and TS 36.331 allow. */
import { type OwnCell, packBits, type RadioIdentity, type Suspension } from '@xnplane/ran';

type Rat = RadioIdentity['rat'];

/** HandoverPreparationInformation, in the target's RAT, with no UE capabilities. */
export function handoverPreparationInformation(target: Rat): Uint8Array {
  return packBits(
    [0, target === 'nr' ? 3 : 4], // c1, its first alternative
    [0, 4], // none of the optional fields
    [0, 4], // an empty capability list
  );
}

/** HandoverCommand, around the reconfiguration that the UE would get. */
export function handoverCommand(rat: Rat, ncc: number): Uint8Array {
  const message = rat === 'nr' ? rrcReconfiguration(ncc) : rrcConnectionReconfiguration();
  return packBits(
    [0, rat === 'nr' ? 3 : 4], // c1, its first alternative
    [0, 1], // no nonCriticalExtension
    [message.length, 8],
    ...[...message].map((octet) => [octet, 8] as const),
  );
}

export function rrcReconfiguration(ncc: number): Uint8Array {
  return packBits(
    [0, 2], // rrc-TransactionIdentifier
    [0, 1], // rrcReconfiguration
    [0b00001, 5], // only nonCriticalExtension
    [0b00010000, 8], // only masterKeyUpdate
    [0, 2], // not extended, no nas-Container
    [0, 1], // keySetChangeIndicator
    [ncc, 3],
  );
}

function rrcConnectionReconfiguration(): Uint8Array {
  return packBits(
    [4, 5], // DL-DCCH-Message, c1: rrcConnectionReconfiguration
    [0, 2], // rrc-TransactionIdentifier
    [0, 4], // c1: r8
    [0, 6], // none of the optional fields
  );
}

/** RRCRelease as a DL-DCCH-Message, which suspends an NR UE again. In E-UTRA it is a plain RRCConnectionRelease. */
export function rrcRelease(rat: Rat, { iRnti, shortIRnti }: Suspension, ncc: number): Uint8Array {
  if (rat === 'eutra') return packBits([5, 5], [0, 2], [0, 3], [0, 3], [1, 2]);
  return packBits(
    [2, 5], // c1: rrcRelease
    [0, 2], // rrc-TransactionIdentifier
    [0, 1], // rrcRelease
    [0b001000, 6], // only suspendConfig
    [0, 3], // not extended, no area, no t380
    [iRnti, 40],
    [shortIRnti ?? iRnti % 2 ** 24, 24],
    [2, 2], // ran-PagingCycle rf128
    [ncc, 3],
  );
}

/** RLC-BearerConfig, with the logical channel and nothing else. */
export function rlcBearerConfig(logicalChannel: number): Uint8Array {
  return packBits([0, 5], [logicalChannel - 1, 5]);
}

/** LTM-TCI-Info, with joint states and no list of them. */
export function ltmTciInfo(): Uint8Array {
  return packBits([1, 12], [1, 1]);
}

/** EarlyUL-SyncConfig, for the whole carrier. */
export function earlyUlSyncConfig({ scsKhz, prbs }: OwnCell): Uint8Array {
  const spacing = Math.log2(scsKhz / 15);
  return packBits(
    [0, 5], // not extended, none of the optional fields
    [0, 6], // frequencyInfoUL: likewise
    [0, 3], // one carrier
    [0, 13], // not extended, offsetToCarrier
    [spacing, 3],
    [prbs - 1, 9],
    [0, 24], // rach-ConfigGeneric: not extended, configuration 0, one occasion, at the first PRB, no zero correlation zone
    [102, 8], // preambleReceivedTargetPower -100 dBm
    [0, 9], // three attempts, no ramping, a window of one slot
    [0, 1], // bwp-GenericParameters: a normal cyclic prefix
    [prbs <= 138 ? 275 * (prbs - 1) : 275 * (276 - prbs) + 274, 16], // TS 38.214 5.1.2.2.2
    [spacing, 3],
  );
}
