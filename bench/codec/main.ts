/** Decodes and encodes four realistic PDUs in full, in turn with Erlang/OTP's asn1 and pycrate, and prints medians. */
import { deepStrictEqual } from 'node:assert';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { fromHex } from '@xnplane/aper';
import { xnap } from '@xnplane/xnap';
import { erlang, pycrate, type Side } from './rivals.ts';

const PDUS = ['handover-request', 's-node-addition-request', 'sn-status-transfer', 'xn-setup-256-cells'];
const ROUNDS = 7;
const RUN_MS = 150;

const ours: Side = {
  name: 'xnplane',
  async measure(operation, bytes, ms) {
    let value = xnap.decode(bytes);
    let encoded = xnap.encode(value);
    const start = performance.now();
    let done = 0;
    for (; performance.now() - start < ms; done += 50) {
      if (operation === 'decode') for (let i = 0; i < 50; i++) value = xnap.decode(bytes);
      else for (let i = 0; i < 50; i++) encoded = xnap.encode(value);
    }
    const micros = ((performance.now() - start) * 1000) / done;
    deepStrictEqual([encoded, xnap.encode(value)], [bytes, bytes]);
    return micros;
  },
  close() {},
};

const { values } = parseArgs({ options: { asn1: { type: 'string', default: '../shared/asn1/xnap-19.0.0' } } });
const asn1Folder = resolve(values.asn1);
if (!existsSync(asn1Folder)) {
  console.error(
    'The other codecs compile the ASN.1 of XnAP V19.0.0. Name its folder: npm run bench:codec -- --asn1 FOLDER',
  );
  process.exit(2);
}
const sides = [ours, erlang(asn1Folder), ...pycrate(asn1Folder)];

const row = (label: string, cells: readonly string[]): string =>
  label.padEnd(34) + cells.map((cell) => cell.padStart(12)).join('');
const median = (samples: number[]): number => samples.sort((a, b) => a - b)[samples.length >> 1] as number;

console.log(row(`microseconds, median of ${ROUNDS}`, [...sides.map((side) => side.name), 'ratio']));
let worst = Number.POSITIVE_INFINITY;
for (const name of PDUS) {
  const bytes = fromHex(readFileSync(new URL(`../../test/vectors/bench/${name}.hex`, import.meta.url), 'utf8').trim());
  for (const operation of ['decode', 'encode'] as const) {
    const samples = sides.map((): number[] => []);
    // Round 0 warms each side up, and is not counted.
    for (let round = 0; round <= ROUNDS; round++) {
      for (const [index, side] of sides.entries()) {
        const micros = await side.measure(operation, bytes, RUN_MS);
        if (round > 0) samples[index]?.push(micros);
      }
    }
    const medians = samples.map(median);
    const ratio = (medians[1] as number) / (medians[0] as number);
    worst = Math.min(worst, ratio);
    console.log(
      row(
        `${name} ${operation}`,
        [...medians, ratio].map((figure) => figure.toFixed(2)),
      ),
    );
  }
}
for (const side of sides) side.close();
console.log(`worst ratio to erlang: ${worst.toFixed(2)}`);
