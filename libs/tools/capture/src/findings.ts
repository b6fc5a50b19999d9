export type CapturedProtocol = 'xnap' | 'ngap';

export interface Endpoint {
  readonly address: string;
  readonly port: number;
  /** Of SCTP over UDP. */
  readonly udpPort?: number;
}

export interface FoundPdu {
  readonly kind: 'pdu';
  /** `line 3`, `frame 17` or `byte 230`. Frames count from 1, as in Wireshark. */
  readonly place: string;
  readonly bytes: Uint8Array;
  /** Absent where the input does not say. */
  readonly protocol?: CapturedProtocol;
  /** What the link type is commonly used for. The bytes themselves may show otherwise. */
  readonly likely?: CapturedProtocol;
  /** Milliseconds since 1970. */
  readonly time?: number;
  readonly path?: { readonly from: Endpoint; readonly to: Endpoint; readonly stream: number };
  /** SCTP's verification tag. */
  readonly tag?: number;
}

/** A problem is a PDU that is lost, or may be. A note is only worth knowing. Neither ever quotes the input. */
export type Finding =
  | FoundPdu
  | {
      readonly kind: 'problem';
      readonly place?: string;
      readonly message: string;
      readonly protocol?: CapturedProtocol;
    }
  | { readonly kind: 'note'; readonly message: string };

export type Report = (finding: Finding) => void;

/** Whether the bytes decode as a known message. It settles the forms of hex that can be read in two ways. */
export type IsPdu = (bytes: Uint8Array) => boolean;

/** Takes a file a chunk at a time, and reports what it finds. */
export interface ChunkReader {
  push(chunk: Buffer): void;
  end(): void;
  /** Reports what is still incomplete or was passed over. It is called even if the file could not be read to its end. */
  sumUp?(): void;
}

/** Nothing after this place can be read. */
export class Unreadable extends Error {
  readonly place: string | undefined;

  constructor(message: string, place?: string) {
    super(message);
    this.place = place;
  }
}
