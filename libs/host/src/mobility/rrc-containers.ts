/** The smallest RRC containers that TS 38.331 and TS 36.331 allow. */
import { packBits, type RadioIdentity } from '@xnplane/ran';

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
