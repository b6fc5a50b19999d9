import { type Pdu, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { type Passing, Traffic } from './traffic.ts';

function passing(pdu: Pdu | Uint8Array, sent: boolean, peerPort = 1): Passing {
  const ends = { localAddress: '127.0.0.1', localPort: 9, peerAddress: '127.0.0.1', peerPort };
  return {
    ...ends,
    protocol: 'xnap',
    sent,
    stream: 0,
    ppid: 61,
    aper: pdu instanceof Uint8Array ? pdu : xnap.encode(pdu),
  };
}

const ofUe = (type: 'SNodeReleaseRequest' | 'SNodeReleaseReject', id: number): Pdu =>
  ({ type, ies: { ieLayout: [], mNGRANnodeUEXnAPID: id, sNGRANnodeUEXnAPID: 500 } }) as Pdu;
const RESET: Pdu = {
  type: 'ResetRequest',
  ies: { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } },
};
const RESPONSE: Pdu = { type: 'ResetResponse', ies: { resetResponseTypeInfo: { fullReset: {} } } };

describe('rates and latency', () => {
  it('pairs each answer with the request of its UE, in whatever order they come', () => {
    const traffic = new Traffic();
    traffic.count(passing(ofUe('SNodeReleaseRequest', 1), true), 0);
    traffic.count(passing(ofUe('SNodeReleaseRequest', 2), true), 10);
    traffic.count(passing(ofUe('SNodeReleaseReject', 2), false), 12);
    traffic.count(passing(ofUe('SNodeReleaseReject', 1), false), 30);
    const views = traffic.turn(1000);
    expect(views['dual-connectivity']).toEqual({ rates: [4], failures: 2, theirs: { median: 2, p99: 30 } });
    expect(views.mobility).toEqual({ rates: [0], failures: 0 });
  });

  it("keeps apart the peers, and our answers from the peers'", () => {
    const traffic = new Traffic();
    traffic.count(passing(RESET, true), 0);
    traffic.count(passing(RESET, false), 1);
    traffic.count(passing(RESPONSE, false, 2), 2);
    traffic.count(passing(RESPONSE, true), 4);
    traffic.count(passing(RESPONSE, false), 9);
    expect(traffic.turn(1000).global).toMatchObject({ ours: { median: 3 }, theirs: { median: 9 } });
  });

  it('takes the node as stalled while a request has waited five seconds and its family has sent nothing', () => {
    const traffic = new Traffic();
    traffic.count(passing(RESET, false), 0);
    traffic.count(passing(ofUe('SNodeReleaseRequest', 1), true), 10);
    expect([4000, 6000, 61_000].map((now) => traffic.isStalled(now))).toEqual([false, true, false]);
    traffic.count(passing(RESPONSE, true), 7000);
    expect(traffic.isStalled(8000)).toBe(false);
  });

  it('forgets a request that is never answered, and all that is older than a minute', () => {
    const traffic = new Traffic();
    traffic.count(passing(RESET, true), 0);
    traffic.count(passing(Uint8Array.of(0xff), false), 0);
    expect(traffic.turn(11_000).global).toEqual({ rates: [2], failures: 1 });
    traffic.count(passing(RESPONSE, false), 11_001);
    expect(traffic.turn(12_000).global.theirs).toBeUndefined();
    for (let second = 0; second < 59; second++) traffic.turn(13_000);
    expect(traffic.turn(13_000).global).toEqual({ rates: Array(60).fill(0), failures: 0 });
  });
});
