import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { OpenCommands } from './open-commands.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it('a loss of input sends the commands without an outcome again, unless a copy could run twice', () => {
  const commands = new OpenCommands();
  const sent: string[] = [];
  const add = (id: string): void => commands.add(id, () => sent.push(id));
  add('old');
  vi.advanceTimersByTime(55_000);
  for (const id of ['done', 'first', 'second']) add(id);
  commands.close('done');
  commands.review(1, 0);
  expect(sent).toEqual([]);
  commands.review(1, 1);
  commands.review(1, 1);
  expect(sent).toEqual(['first', 'second']);
});
