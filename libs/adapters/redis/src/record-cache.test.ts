import { expect, it } from 'vitest';
import { RecordCache } from './record-cache.ts';

it('caches at most 64 MiB of records, those used last', () => {
  const cache = new RecordCache();
  const record = { value: new Uint8Array(1024 * 1024), version: '1' };
  for (let key = 0; key < 200; key++) {
    cache.set(`${key}`, record);
    cache.get('0');
  }
  const kept = (key: number): boolean => cache.get(`${key}`) !== undefined;
  expect([0, 199, 170, 135, 1].map(kept)).toEqual([true, true, true, false, false]);
});
