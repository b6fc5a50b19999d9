import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const PRELOAD = `
import { readFileSync } from 'node:fs';
const real = Date.now;
const read = () => Number(readFileSync(new URL('step', import.meta.url), 'utf8'));
let step = read();
setInterval(() => { step = read(); }, 20).unref();
Date.now = () => real() + step;
`;

/** A wall clock that a test sets, for the child processes that get `variables`. The machine's own is left alone. */
export function steppingClock(folder: string): { variables: Record<string, string>; setAhead(ms: number): void } {
  const setAhead = (ms: number): void => {
    writeFileSync(join(folder, 'next-step'), `${ms}`);
    renameSync(join(folder, 'next-step'), join(folder, 'step'));
  };
  setAhead(0);
  writeFileSync(join(folder, 'clock.mjs'), PRELOAD);
  return { variables: { NODE_OPTIONS: `--import ${pathToFileURL(join(folder, 'clock.mjs'))}` }, setAhead };
}
