import type { TaskStep } from '@xnplane/engine';
import { describe, expect, it } from 'vitest';
import { hold } from './held.ts';

function aStep(): TaskStep {
  const records = new Map<string, unknown>();
  return {
    keys: () => [...records.keys()],
    get: (_: unknown, key: string) => records.get(key),
    put: (_: unknown, key: string, value: unknown) => void records.set(key, value),
  } as unknown as TaskStep;
}

describe('the messages held for a lost interface', () => {
  it.each([
    [10, 4096],
    [1024 * 1024, 8],
  ])('of %i bytes each end at %i', (size, most) => {
    const step = aStep();
    const message = { bytes: new Uint8Array(size), streamKey: 1 };
    let count = 0;
    while (hold(step, 'a-1', message)) count++;
    expect(count).toBe(most);
  });
});
