import { afterEach, expect, it, vi } from 'vitest';
import { contract, messageName } from '../v2/contract.ts';
import { clientLayout } from './client-layout.ts';
import { decode, encode, joinParts } from './messages.ts';
import { Outbox, REPEAT_MS } from './outbox.ts';

afterEach(() => void vi.useRealTimers());

it("the stream's messages hold each definition under its own name", () => {
  const layout = clientLayout();
  const holders = {
    command: ['Command', 'Finished'],
    question: ['Question', 'Answer'],
    indication: ['Indication'],
    listing: [],
  };
  const lacks = (holder: string, name: string): boolean => {
    const message = layout[messageName(holder)];
    return message?.kind !== 'object' || !message.fields.some(({ key }) => key === name);
  };
  expect(contract.definitions.filter(({ kind, name }) => holders[kind].some((one) => lacks(one, name)))).toEqual([]);
});

it('a field or a value of a later release does not stop the client', () => {
  // Field 2000 as a varint, as eight bytes, as a string and as four bytes.
  const later = Buffer.from('807d05817d0000000000000000827d026869857d00000000', 'hex');
  expect(decode('Share', Buffer.concat([later, encode('Share', { count: 2 })]))).toEqual({ count: 2 });
  expect(decode('DecideResponse', Uint8Array.of(8, 4))).toEqual({ verdict: 'unknown-0' });
});

it('the parts of an event are joined list by list, though a part may lack a list', () => {
  const bytes = Uint8Array.of(1);
  const parts = [
    { name: 'a', bytes, none: null, within: { first: [1] } },
    { name: 'a', bytes, none: null, within: { first: [2], second: [3] } },
    { name: 'a', bytes, none: null, within: { second: [4] } },
  ];
  expect(parts.reduce(joinParts)).toEqual({ name: 'a', bytes, none: null, within: { first: [1, 2], second: [3, 4] } });
});

it('a command is repeated only while the node remembers its id', async () => {
  vi.useFakeTimers();
  const outbox = new Outbox();
  const reply = outbox.add('one', Buffer.of(1));
  outbox.takeUnsent(1, false);
  vi.advanceTimersByTime(REPEAT_MS - 1);
  outbox.repeatAll();
  expect(outbox.takeUnsent(2, true)).toEqual([Buffer.of(1)]);
  vi.advanceTimersByTime(1);
  outbox.repeatAll();
  expect(outbox.takeUnsent(3, true)).toEqual([]);
  await expect(reply).rejects.toMatchObject({ code: 'UNAVAILABLE', message: expect.stringMatching(/may have run/) });
});
