import type { Ies } from './scenario/steps.ts';

/**
 * The IEs name the two ends of a UE association in several ways. Where a message serves more than one procedure, as
 * UE CONTEXT RELEASE and ERROR INDICATION do, the source, the old node and the S-node share one IE (9.1.1.5, 9.1.3.12).
 */
type Side = 'source' | 'target';

const SIDES: Readonly<Record<string, Side>> = {
  sourceNGRANnodeUEXnAPID: 'source',
  oldNGRANnodeUEXnAPID: 'source',
  sNGRANnodeUEXnAPID: 'source',
  f1TerminatingIABDonorUEXnAPID: 'source',
  ngranNode1ID: 'source',
  targetNGRANnodeUEXnAPID: 'target',
  newNGRANnodeUEXnAPID: 'target',
  mNGRANnodeUEXnAPID: 'target',
  nonF1TerminatingIABDonorUEXnAPID: 'target',
  ngranNode2ID: 'target',
};

/** The messages that begin a UE association, with the side of their sender. */
const OPENERS: Readonly<Record<string, Side>> = {
  HandoverRequest: 'source',
  RetrieveUEContextRequest: 'target',
  SNodeAdditionRequest: 'target',
};

/** In these the first id is the sender's, whichever end that is. In their answers it is the receiver's. */
const SENDER_FIRST = /^(SNStatusTransfer|EarlyStatusTransfer|LTMConfigurationUpdate|CSIRSCoordinationRequest)$/;
const RECEIVER_FIRST = /^(LTMConfigurationUpdate(Acknowledge|Failure)|CSIRSCoordinationResponse)$/;

export interface Message {
  readonly type: string;
  readonly ies: Ies;
}

export const isUeIdKey = (key: string | number): boolean => Object.hasOwn(SIDES, key);
export const opens = (type: string): boolean => Object.hasOwn(OPENERS, type);

/** The UE XnAP IDs that are IEs of the message itself. */
export function idsOf({ ies }: Message): [key: string, id: number][] {
  return Object.entries(ies).flatMap(([key, id]) => (isUeIdKey(key) && typeof id === 'number' ? [[key, id]] : []));
}

/** The two ids of one UE, as far as they are known. */
export class Ue {
  own: number | undefined;
  peer: number | undefined;
  private side: Side = 'source';

  /** Whether that IE holds our id, in a message that we send or receive. */
  isOwn(type: string, key: string, sent: boolean): boolean {
    if (SENDER_FIRST.test(type)) return (SIDES[key] === 'source') === sent;
    if (RECEIVER_FIRST.test(type)) return (SIDES[key] === 'source') !== sent;
    return SIDES[key] === this.side;
  }

  id(type: string, key: string, sent: boolean): number | undefined {
    return this.isOwn(type, key, sent) ? this.own : this.peer;
  }

  /** Forgets the ids, if the message begins a new association. */
  begin(type: string, sent: boolean): void {
    const sender = OPENERS[type];
    if (sender === undefined) return;
    this.side = sent === (sender === 'source') ? 'source' : 'target';
    this.own = undefined;
    this.peer = undefined;
  }

  learn(message: Message, sent: boolean): void {
    if (message.type === 'ErrorIndication') return;
    this.begin(message.type, sent);
    for (const [key, id] of idsOf(message)) {
      if (this.isOwn(message.type, key, sent)) this.own = id;
      else this.peer = id;
    }
  }

  /** Whether the message has one of this UE's ids, and none that contradicts them. */
  isSubjectOf(message: Message, sent: boolean): boolean {
    if (opens(message.type)) return false;
    const pairs = idsOf(message).map(([key, id]) => [this.id(message.type, key, sent), id]);
    return (
      pairs.some(([known, id]) => known === id) && pairs.every(([known, id]) => known === undefined || known === id)
    );
  }
}
