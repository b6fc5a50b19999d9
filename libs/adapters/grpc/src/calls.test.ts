import { Writable } from 'node:stream';
import type { ServerWritableStream } from '@grpc/grpc-js';
import { expect, it } from 'vitest';
import { offer } from './calls.ts';

it('holds 8 MiB for a watcher that has stopped, and serves it again once it reads', () => {
  const waiting: (() => void)[] = [];
  const stream = new Writable({ objectMode: true, write: (_, __, done) => waiting.push(done) });
  const call = stream as ServerWritableStream<unknown, number>;
  for (let item = 0; item < 1000; item++) offer(call, item, 64 * 1024);
  expect(stream.writableLength).toBe(128);
  waiting.shift()?.();
  for (let item = 0; item < 1000; item++) offer(call, item, 64 * 1024);
  expect([stream.writableLength, waiting.length]).toEqual([128, 1]);
});
