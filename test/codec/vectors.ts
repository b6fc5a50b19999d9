import { readFileSync } from 'node:fs';
import { type AnyProtocol, fromHex } from '@xnplane/aper';
import { ngap } from '@xnplane/ngap';
import { xnap } from '@xnplane/xnap';

export interface Vector {
  readonly message: string;
  readonly aper: string;
  readonly bytes: Uint8Array;
  /** As it stands in the file, because JSON.parse would round the 64-bit counters. */
  readonly jer: string;
}

export const PROTOCOLS: Readonly<Record<'xnap' | 'ngap', AnyProtocol>> = { xnap: xnap.untyped, ngap: ngap.untyped };

export function readVectors(protocol: string): Vector[] {
  const lines = readFileSync(new URL(`../vectors/${protocol}.jsonl`, import.meta.url), 'utf8')
    .trim()
    .split('\n');
  return lines.map((line) => {
    const { message, aper } = JSON.parse(line);
    return { message, aper, bytes: fromHex(aper), jer: line.slice(line.indexOf('"jer":') + 6, -1) };
  });
}

export function readBenchPdu(name: string): Uint8Array {
  return fromHex(readFileSync(new URL(`../vectors/bench/${name}.hex`, import.meta.url), 'utf8').trim());
}
