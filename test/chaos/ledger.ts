import type { Pdu } from '@xnplane/xnap';

/** Each request that the neighbours send under load, with the messages that answer it. */
const ANSWERS = {
  HandoverRequest: ['HandoverRequestAcknowledge', 'HandoverPreparationFailure'],
  // The simulated host takes the status for the UE's arrival.
  SNStatusTransfer: ['UEContextRelease'],
  SNodeAdditionRequest: ['SNodeAdditionRequestAcknowledge', 'SNodeAdditionRequestReject'],
  SNodeReleaseRequest: ['SNodeReleaseRequestAcknowledge', 'SNodeReleaseReject'],
  CellActivationRequest: ['CellActivationResponse', 'CellActivationFailure'],
} as const;
type Request = keyof typeof ANSWERS;

const REQUEST_OF = new Map(
  Object.entries(ANSWERS).flatMap(([request, answers]) => answers.map((answer) => [answer as string, request])),
);

export interface Entry {
  readonly request: Request;
  readonly id: number;
  readonly sentAt: number;
  answer?: { readonly type: string; readonly at: number };
  /** Why no answer is owed any more. One may still come. */
  excuse?: 'reset' | 'association lost' | 'may be unknown';
}

/** The id by which the neighbour knows what a message is about. */
function idOf({ ies }: Pdu): number | undefined {
  const ids = ies as Partial<Record<string, number>>;
  return ids.mNGRANnodeUEXnAPID ?? ids.sourceNGRANnodeUEXnAPID ?? ids.activationIDforCellActivation;
}

/** Judges a node by the PDUs that one neighbour sends and gets: each request is answered once, or excused. */
export class Ledger {
  /** In the order of sending. */
  readonly entries: Entry[] = [];
  /** Answers that no request was waiting for, and requests of the node that came twice. */
  readonly repeats: string[] = [];
  resets = 0;
  setups = 0;
  private readonly open = new Map<string, Entry[]>();
  private readonly handovers = new Set<number>();
  private readonly asked = new Set<number>();
  /** The neighbour's id of a UE, by the node's. */
  private readonly ownIds = new Map<number | undefined, number>();

  sent(pdu: Pdu, at: number): void {
    const id = idOf(pdu);
    if (pdu.type === 'XnSetupResponse') this.setups++;
    if (id === undefined || !(pdu.type in ANSWERS)) return;
    if (pdu.type === 'HandoverRequest') this.handovers.add(id);
    if (pdu.type === 'SNStatusTransfer' && !this.handovers.has(id)) return;
    const entry: Entry = { request: pdu.type as Request, id, sentAt: at };
    // It cancels an addition that may never have arrived, and 8.3.6.4 has a release of an unknown UE ignored.
    if (pdu.type === 'SNodeReleaseRequest' && pdu.ies.sNGRANnodeUEXnAPID === undefined) entry.excuse = 'may be unknown';
    const key = `${pdu.type} ${id}`;
    this.entries.push(entry);
    this.open.set(key, [...(this.open.get(key) ?? []), entry]);
  }

  received(pdu: Pdu, at: number): void {
    const id = idOf(pdu);
    const request = REQUEST_OF.get(pdu.type);
    if (pdu.type === 'HandoverRequestAcknowledge') this.ownIds.set(pdu.ies.targetNGRANnodeUEXnAPID, id ?? 0);
    if (pdu.type === 'SNodeAdditionRequestAcknowledge') this.ownIds.set(pdu.ies.sNGRANnodeUEXnAPID, id ?? 0);
    if (pdu.type === 'XnSetupResponse') this.setups++;
    else if (pdu.type === 'ResetRequest') this.reset(pdu);
    else if (pdu.type === 'ErrorIndication') {
      for (const named of [pdu.ies.oldNGRANnodeUEXnAPID, pdu.ies.newNGRANnodeUEXnAPID])
        Object.keys(ANSWERS).some((one) => this.settle(`${one} ${named}`, pdu.type, at));
    } else if (pdu.type === 'HandoverRequest' && id !== undefined) {
      if (this.asked.has(id)) this.repeats.push(`${pdu.type} ${id}`);
      this.asked.add(id);
    } else if (request !== undefined && !this.settle(`${request} ${id}`, pdu.type, at))
      this.repeats.push(`${pdu.type} ${id}`);
  }

  /** What was on its way over a TNL association may be lost with it. */
  associationLost(): void {
    this.excuse('association lost');
  }

  get owed(): Entry[] {
    return [...this.open.values()].flat().filter(({ excuse }) => excuse === undefined);
  }

  /** The neighbour's ids of the UEs that a partial Reset of the node names. */
  namedBy({ ies }: Pdu<'ResetRequest'>): number[] {
    const items = ies.resetRequestTypeInfo.partialReset?.ueContextsToBeReleasedList ?? [];
    return items.flatMap((item) => item.ngRanNode2UEXnAPID ?? this.ownIds.get(item.ngRanNode1UEXnAPID) ?? []);
  }

  private reset(pdu: Pdu<'ResetRequest'>): void {
    const named = this.namedBy(pdu);
    for (const entry of this.owed) if (named.includes(entry.id)) entry.excuse = 'reset';
    if (pdu.ies.resetRequestTypeInfo.fullReset === undefined) return;
    this.resets++;
    // A node that has lost its store gives its ids again.
    this.asked.clear();
    this.excuse('reset');
  }

  private excuse(reason: NonNullable<Entry['excuse']>): void {
    for (const entry of this.owed) entry.excuse = reason;
  }

  /** A request may have been repeated because it got no answer, so one that is owed goes first. */
  private settle(key: string, type: string, at: number): boolean {
    const waiting = this.open.get(key) ?? [];
    const entry = waiting.find(({ excuse }) => excuse === undefined) ?? waiting[0];
    if (entry === undefined) return false;
    entry.answer = { type, at };
    if (waiting.length === 1) this.open.delete(key);
    else waiting.splice(waiting.indexOf(entry), 1);
    return true;
  }
}
