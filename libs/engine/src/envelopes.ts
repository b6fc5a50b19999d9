import type { Inspected } from '@xnplane/aper';
import type { Ref } from './machine.ts';
import type { Outcome } from './outcomes.ts';
import type { Partition } from './topology.ts';
import type { InboundMessages } from './vocabulary.ts';

/**
 * One SCTP association. The id is never used twice, and has no `/`. An interface is named by the id of its first
 * association, even when that is gone. So `link` is the association in events and effects, and the interface elsewhere.
 */
export type TnlAssociationId = string;

export type ProtocolName = 'xnap' | 'ngap';

export interface LinkUp {
  readonly kind: 'link-up';
  readonly link: TnlAssociationId;
  readonly protocol: ProtocolName;
  /** Whether we dialled. The side that did starts the setup. */
  readonly dialled: boolean;
  readonly address: string;
  readonly port: number;
  /** The association is old, but the store has lost all that it knew of it. Setup and a full Reset must follow. */
  readonly resync?: true | undefined;
  /** The profile of the peer entry that the gateway has matched, or null. An older gateway leaves it out. */
  readonly profile?: object | null | undefined;
  /** The name of its gateway. An older gateway leaves it out. */
  readonly gateway?: string | undefined;
  /** The id of the dial request that it was dialled for. */
  readonly dialRequest?: string | undefined;
}

export interface LinkPdu {
  readonly kind: 'pdu';
  readonly link: TnlAssociationId;
  readonly protocol: ProtocolName;
  readonly bytes: Uint8Array;
}

export interface LinkDown {
  readonly kind: 'link-down';
  readonly link: TnlAssociationId;
}

/** What the gateway reports, numbered from 1 within each TNL association. */
export type LinkEvent = (LinkUp | LinkPdu | LinkDown) & { readonly seq: number; readonly at: number };

export interface PduTask extends LinkPdu {
  readonly seq: number;
  /** Set on all but the first where a message goes to several partitions. Only the first reports its faults. */
  readonly copy?: true;
  /** It has waited too long in an overloaded partition. If it asks for a new UE association, it is refused. */
  readonly shed?: true;
  /** Spares a second decoding within one process. It is never serialised. */
  readonly inspected?: Inspected<InboundMessages> | undefined;
}

/** Names a command until it has its outcome. */
export type CommandId = string;

export interface CommandTask {
  readonly kind: 'command';
  readonly name: string;
  readonly input: unknown;
  readonly command?: CommandId | undefined;
}

/** A unit of work in one partition. It is plain data that crosses the bus and waits in the store, so its names never change. */
export type Task =
  | LinkUp
  | LinkDown
  | PduTask
  /** A gateway has begun this epoch. The TNL associations of the epochs that it replaces are gone. */
  | { readonly kind: 'gateway-up'; readonly epoch: string }
  | CommandTask
  /** An internal message. */
  | {
      readonly kind: 'note';
      readonly name: string;
      readonly payload: unknown;
      readonly command?: CommandId | undefined;
    }
  /** An internal message that is passed over where nothing defines it, as in a service of an earlier release. */
  | { readonly kind: 'optional-note'; readonly name: string; readonly payload: unknown }
  | {
      readonly kind: 'signal';
      readonly ref: Ref;
      readonly event: string;
      readonly payload: unknown;
      readonly command?: CommandId | undefined;
    }
  | {
      readonly kind: 'decision';
      readonly question: string;
      readonly answer: unknown;
      /** Set where the host wants the verdict, which is then this command's outcome. */
      readonly command?: CommandId;
    }
  | { readonly kind: 'abort'; readonly ref: Ref; readonly reason: AbortReason }
  | { readonly kind: 'timer'; readonly ref: Ref; readonly until: number }
  /** Goes to a TNL association's global partition and back, to learn that any setup ahead of a parked message is done. */
  | { readonly kind: 'barrier'; readonly link: TnlAssociationId; readonly from: Partition }
  | { readonly kind: 'parked'; readonly pdu: PduTask }
  | { readonly kind: 'ask-host'; readonly name: string; readonly question: string; readonly payload: unknown }
  | { readonly kind: 'tell-host'; readonly name: string; readonly payload: unknown };

export type AbortReason =
  'link-lost' | 'reset' | 'id-error' | 'superseded' | 'ue-released' | 'protocol-error' | 'fault';

/** A span, in the form of W3C Trace Context. */
export type Traceparent = string;

/** When an input passed each stage of a cluster. */
export interface Transit {
  /** The codec took it up. */
  readonly routedAt?: number | undefined;
  readonly publishedAt: number;
  readonly fetchedAt: number;
}

export interface Input {
  readonly task: Task;
  /** When it entered the node, by the wall clock. A timer fires only after the inputs that came before its deadline. */
  readonly at: number;
  /** The TNL association or partition that it came from, and its number there. A partition takes each number once. */
  readonly origin?: { readonly name: string; readonly seq: number } | undefined;
  /** Names a command that may arrive twice. A partition takes each name once within a minute. */
  readonly once?: string | undefined;
  /** The span of the host or partition that sent it. */
  readonly traceparent?: Traceparent | undefined;
  readonly transit?: Transit | undefined;
}

export interface QuestionEvent {
  readonly kind: 'question';
  readonly name: string;
  readonly question: string;
  readonly payload: unknown;
  /** When the node stops waiting for the answer. A service of an older release leaves it out. */
  readonly deadline?: number;
  readonly traceparent?: Traceparent;
}

export type HostEvent = (
  | {
      readonly kind: 'indication';
      readonly name: string;
      readonly payload: unknown;
      readonly traceparent?: Traceparent;
    }
  | QuestionEvent
  | { readonly kind: 'outcome'; readonly command: CommandId; readonly outcome: Outcome }
) & {
  /** Set where the journal has kept the event for longer than the keys that were in it. */
  readonly keysWithheld?: true;
};

export type Effect =
  /** `lane` is the stream key: our id of the UE, which keeps its messages on one stream. Other messages go on stream 0. */
  | {
      readonly kind: 'send';
      readonly link: TnlAssociationId;
      readonly bytes: Uint8Array;
      readonly lane?: number | undefined;
    }
  | { readonly kind: 'disconnect'; readonly link: TnlAssociationId }
  | {
      readonly kind: 'post';
      readonly to: Partition;
      readonly task: Task;
      readonly at: number;
      readonly traceparent?: Traceparent;
    }
  /** A dead letter: an input whose handler threw. Nothing that it did was kept. */
  | { readonly kind: 'set-aside'; readonly task: Task; readonly error: string }
  /** Keeps the number of a host's event that the store has delivered by itself. */
  | { readonly kind: 'journalled' }
  | HostEvent;

/** The effects of one commit. They are numbered from `firstSeq`, and the numbers of a partition only rise. */
export interface Outgoing {
  readonly firstSeq: number;
  readonly effects: readonly Effect[];
}

export function postedInput(
  from: Partition,
  seq: number,
  { task, at, traceparent }: Extract<Effect, { kind: 'post' }>,
): Input {
  return { task, at, origin: { name: from, seq }, traceparent };
}
