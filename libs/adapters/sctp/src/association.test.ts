import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Association } from './association.ts';
import { type Chunk, MAX_MESSAGE, type Socket } from './socket.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** A peer that takes nothing, and sends what `receive` says. */
function withDeafPeer(receive: () => Chunk | 'empty' = () => 'empty') {
  const socket = { send: () => 'full', receive, bundle() {}, watch() {}, close: vi.fn() };
  const association = new Association(socket as unknown as Socket, { address: '127.0.0.1', port: 1 }, 2, () => {});
  const reasons: string[] = [];
  association.on('close', (reason) => reasons.push(reason));
  return { association, reasons, socket };
}

it('asks for a pause above 8 MiB unsent, and aborts above 64 MiB', () => {
  const { association, reasons } = withDeafPeer();
  const message = new Uint8Array(MAX_MESSAGE);
  expect(Array.from({ length: 16 }, () => association.send(message, 0, 61)).indexOf(false)).toBe(2);
  expect(reasons).toEqual([]);
  association.send(message, 0, 61);
  expect(reasons).toEqual(['stalled']);
});

it('aborts a peer that takes nothing for 30 s', () => {
  const { association, reasons } = withDeafPeer();
  association.send(Uint8Array.of(1), 0, 61);
  vi.advanceTimersByTime(29_999);
  expect(reasons).toEqual([]);
  vi.advanceTimersByTime(1);
  expect(reasons).toEqual(['stalled']);
});

it('aborts a peer whose message goes on beyond 4 MiB', () => {
  const { reasons, socket } = withDeafPeer(() => ({
    length: 65536,
    notification: false,
    complete: false,
    stream: 0,
    ppid: 61,
  }));
  vi.runAllTimers();
  expect(reasons).toEqual(['message-too-large']);
  expect(socket.close).toHaveBeenCalledOnce();
});

it('lets the messages of one turn share packets, and holds back neither the last nor a single one', async () => {
  const { association, socket } = withDeafPeer();
  const calls: unknown[] = [];
  Object.assign(socket, {
    send: ([byte]: Uint8Array) => calls.push(byte) && 'sent',
    bundle: (on: boolean) => calls.push(on),
  });
  for (const burst of [[1, 2, 3], [4]]) {
    for (const byte of burst) association.send(Uint8Array.of(byte), 0, 61);
    await new Promise((resolve) => process.nextTick(resolve));
  }
  expect(calls).toEqual([true, 1, 2, false, 3, 4]);
});
