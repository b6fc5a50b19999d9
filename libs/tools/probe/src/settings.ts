import type { SctpMessage } from '@xnplane/capture';
import type { OpenStack, SocketAddress } from '@xnplane/sctp';
import type { TargetCGI } from '@xnplane/xnap';

export interface ProbeSettings {
  readonly stack: OpenStack;
  readonly local: SocketAddress;
  /** The node under test. */
  readonly node: SocketAddress & { readonly udpPort: number };
  /** The gNB that the probe claims to be. Its id has 22 bits. */
  readonly identity: {
    readonly plmn: number;
    readonly gnbId: number;
    readonly tac: number;
    readonly amfRegion: number;
    readonly amfSet: number;
    readonly amfPointer: number;
  };
  /** Where handovers go. Without it, to the first cell that the node lists. */
  readonly cell?: TargetCGI | undefined;
  /** The RRC HandoverPreparationInformation, for a node that wants real UE capabilities. */
  readonly handoverPreparation?: Uint8Array | undefined;
  /** How long an answer may take. */
  readonly timeoutMs: number;
  /** How long the node must say nothing, where it is to say nothing. */
  readonly quietMs: number;
  /** Hears every PDU, in both directions. */
  readonly onMessage?: ((message: SctpMessage) => void) | undefined;
}

/** What the messages are made from. */
export type Persona = Pick<ProbeSettings, 'identity' | 'cell' | 'handoverPreparation'>;
