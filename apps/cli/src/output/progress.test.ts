import { expect, it, onTestFinished, vi } from 'vitest';
import { Progress } from './progress.ts';

it('shows progress only once reading takes a while, and then erases it', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const written: string[] = [];
  const progress = new Progress({ write: (text) => written.push(text) }, 1e9);
  progress.advance(1e8);
  progress.clear();
  expect(written).toEqual([]);
  vi.advanceTimersByTime(300);
  progress.advance(15e7);
  progress.advance(1);
  progress.clear();
  expect(written).toEqual(['\r\x1b[KRead 250 of 1000 MB (25%)', '\r\x1b[K']);
});
