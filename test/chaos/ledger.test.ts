import type { Pdu } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { Ledger } from './ledger.ts';

const about = (type: string, id: number): Pdu => ({ type, ies: { sourceNGRANnodeUEXnAPID: id } }) as Pdu;
const reset = (resetRequestTypeInfo: object): Pdu => ({ type: 'ResetRequest', ies: { resetRequestTypeInfo } }) as Pdu;

function asking(...ids: number[]): Ledger {
  const ledger = new Ledger();
  for (const id of ids) ledger.sent(about('HandoverRequest', id), 0);
  return ledger;
}

describe("the chaos run's judge", () => {
  it('holds a request as owed until its own answer comes', () => {
    const ledger = asking(1, 2);
    ledger.received(about('HandoverPreparationFailure', 2), 5);
    expect(ledger.owed.map(({ id }) => id)).toEqual([1]);
    expect(ledger.entries[1]?.answer).toEqual({ type: 'HandoverPreparationFailure', at: 5 });
  });

  it('notices a second answer, and a request of the node that comes twice', () => {
    const ledger = asking(1);
    for (const pdu of [about('HandoverRequestAcknowledge', 1), about('HandoverRequest', 9)]) {
      ledger.received(pdu, 1);
      ledger.received(pdu, 2);
    }
    expect(ledger.repeats).toEqual(['HandoverRequestAcknowledge 1', 'HandoverRequest 9']);
  });

  it('excuses what was open at a full Reset, and nothing that is sent after it', () => {
    const ledger = asking(1);
    ledger.received(reset({ partialReset: {} }), 1);
    expect(ledger.owed).toHaveLength(1);
    ledger.received(reset({ fullReset: {} }), 2);
    ledger.sent(about('HandoverRequest', 2), 3);
    expect(ledger.owed.map(({ id }) => id)).toEqual([2]);
  });

  it("excuses only the UE that a partial Reset names by the node's id", () => {
    const ledger = asking(1, 2);
    const ids = { sourceNGRANnodeUEXnAPID: 1, targetNGRANnodeUEXnAPID: 70 };
    ledger.received({ type: 'HandoverRequestAcknowledge', ies: ids } as Pdu, 1);
    ledger.sent(about('SNStatusTransfer', 1), 2);
    ledger.received(reset({ partialReset: { ueContextsToBeReleasedList: [{ ngRanNode1UEXnAPID: 70 }] } }), 3);
    expect(ledger.owed.map(({ id }) => id)).toEqual([2]);
  });

  it('takes one late answer to an excused request', () => {
    const ledger = asking(1);
    ledger.associationLost();
    ledger.received(about('HandoverRequestAcknowledge', 1), 9);
    expect([ledger.owed, ledger.repeats]).toEqual([[], []]);
  });
});
