import { status } from '@grpc/grpc-js';
import { MemoryJournal } from '@xnplane/memory';
import { expect, it, vi } from 'vitest';
import { entriesAfter } from './journal-reader.ts';

async function stoppedReader(journal: MemoryJournal) {
  const event = { kind: 'indication', name: 'told', payload: 'x'.repeat(60_000) } as const;
  const reader = entriesAfter(journal, await journal.head(), new AbortController().signal);
  journal.append(event);
  await reader.next();
  await Promise.all([reader.next(), new Promise(setImmediate).then(() => journal.append(event))]);
  for (let i = 0; i < 500; i++) journal.append(event);
  return reader;
}

it('holds at most 8 MiB for a host that has stopped, which then reads from the journal again', async () => {
  const journal = new MemoryJournal();
  const reader = await stoppedReader(journal);
  const read = vi.spyOn(journal, 'read');
  expect((await reader.next()).value[0].number).toBe(3);
  expect(read).toHaveBeenCalledOnce();
});

it('tells a host that has stopped for longer than the journal has bytes', async () => {
  const reader = await stoppedReader(new MemoryJournal(50_000, 1024 * 1024));
  await expect(reader.next()).rejects.toMatchObject({ code: status.OUT_OF_RANGE });
});
