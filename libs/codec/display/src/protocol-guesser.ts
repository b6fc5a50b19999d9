import { type AnyProtocol, CodecError } from '@xnplane/aper';
import { recognise } from './recognise.ts';

type Name = 'xnap' | 'ngap';

export const PROTOCOL_TITLES = { xnap: 'XnAP', ngap: 'NGAP' } as const;

export interface Guess {
  readonly name: Name;
  /** What to tell the user, where the bytes do not settle it. */
  readonly doubt?: string;
}

/** Tells XnAP from NGAP in one file. Where the bytes leave it open, a PDU is taken to be like the last clear one. */
export class ProtocolGuesser {
  private readonly protocols: Readonly<Record<Name, AnyProtocol>>;
  private last: Name = 'xnap';

  constructor(protocols: Readonly<Record<Name, AnyProtocol>>) {
    this.protocols = protocols;
  }

  /** Whether the bytes decode as a known message of either protocol. */
  readonly isPdu = (bytes: Uint8Array): boolean =>
    [this.last, otherThan(this.last)].some((name) => {
      try {
        return 'ies' in this.protocols[name].inspect(bytes).pdu;
      } catch (error) {
        if (error instanceof CodecError) return false;
        throw error;
      }
    });

  /** Whether the bytes are a message of that protocol, or a damaged one with enough of its IEs. */
  fits(name: Name, bytes: Uint8Array): boolean {
    return recognise([this.protocols[name]], bytes).doubt === undefined;
  }

  guess(bytes: Uint8Array, likely: Name = this.last): Guess {
    const { protocol, doubt } = recognise([this.protocols[likely], this.protocols[otherThan(likely)]], bytes);
    // A single IE that matches is too little to overrule what is likely.
    const name = doubt === 'none' || protocol === this.protocols[likely] ? likely : otherThan(likely);
    if (doubt === undefined) {
      this.last = name;
      return { name };
    }
    const why = doubt === 'several' ? 'could be XnAP or NGAP' : 'fits neither XnAP nor NGAP well';
    return { name, doubt: `${why}, and is read as ${PROTOCOL_TITLES[name]}` };
  }
}

function otherThan(name: Name): Name {
  return name === 'xnap' ? 'ngap' : 'xnap';
}
