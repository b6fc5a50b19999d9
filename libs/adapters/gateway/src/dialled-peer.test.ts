import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { DialledPeer, type Notice } from './dialled-peer.ts';

const NO_ANSWER = { cause: 'no-answer', detail: 'silence' } as const;
const REMOTE = { address: '127.0.0.1', port: 38422 };
const FIELDS = { protocol: 'xnap', peer: 'gnb.test,[::1]:38422' };

function aPeer(): { peer: DialledPeer; notices: Notice[] } {
  const notices: Notice[] = [];
  const settings = { address: ['GNB.test', '0::1'], port: 38422, udpPort: 9899 };
  return { peer: new DialledPeer('xnap', settings, (...notice) => notices.push(notice)), notices };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('the log of a peer whose dials fail', () => {
  it('names the peer and the cause once a minute, and another cause at once', () => {
    const { peer, notices } = aPeer();
    for (let dial = 0; dial < 7; dial++) {
      peer.failed(NO_ANSWER);
      vi.advanceTimersByTime(10_000);
    }
    peer.failed({ cause: 'refused', detail: 'abort' });
    expect(notices).toEqual([
      ['warn', 'cannot reach a peer', { ...FIELDS, ...NO_ANSWER, failures: 1 }],
      ['warn', 'cannot reach a peer', { ...FIELDS, ...NO_ANSWER, failures: 7 }],
      ['warn', 'cannot reach a peer', { ...FIELDS, cause: 'refused', detail: 'abort', failures: 8 }],
    ]);
  });

  it('has the recovery, and then the next outage at once', () => {
    const { peer, notices } = aPeer();
    peer.failed(NO_ANSWER);
    peer.connected(REMOTE);
    expect(peer.status('a-1')).toEqual({ ...FIELDS, link: 'a-1', upMs: 0, remote: REMOTE, failures: 0 });
    peer.failed(NO_ANSWER);
    expect(notices.map(([, message]) => message)).toEqual([
      'cannot reach a peer',
      'reached a peer again',
      'cannot reach a peer',
    ]);
  });

  it('does not take a handshake for a recovery while the peer ends each association at once', () => {
    const { peer, notices } = aPeer();
    for (let dial = 0; dial < 3; dial++) {
      peer.connected(REMOTE);
      peer.failed({ cause: 'aborted', detail: 'at once' });
    }
    expect(notices).toHaveLength(1);
  });
});
