/** The SNOW 3G key stream (TS 35.216), and the MAC that 128-NIA1 builds on it (TS 35.215 4). */

function double(value: number, reduction: number): number {
  return ((value << 1) & 0xff) ^ (value & 0x80 ? reduction : 0);
}

function multiply(a: number, b: number, reduction: number): number {
  let product = 0;
  for (let bit = 7; bit >= 0; bit--) product = double(product, reduction) ^ ((b >> bit) & 1 ? a : 0);
  return product;
}

function power(base: number, exponent: number, reduction: number): number {
  let result = 1;
  for (let bit = 7; bit >= 0; bit--) {
    result = multiply(result, result, reduction);
    if ((exponent >> bit) & 1) result = multiply(result, base, reduction);
  }
  return result;
}

const word = (bytes: readonly number[]): number => bytes.reduce((sum, byte) => (sum << 8) | byte, 0);

/** The box of AES: the inverse in its field, and then its affine map. */
function boxR(byte: number): number {
  const inverse = power(byte, 254, 0x1b);
  const spread = inverse ^ (inverse << 1) ^ (inverse << 2) ^ (inverse << 3) ^ (inverse << 4);
  return ((spread ^ (spread >> 8)) & 0xff) ^ 0x63;
}

/** The Dickson polynomial g49, plus 0x25. */
function boxQ(byte: number): number {
  return [1, 9, 13, 15, 33, 41, 45, 47, 49].reduce((sum, exponent) => sum ^ power(byte, exponent, 0x69), 0x25);
}

/** S1 and S2: a box for each byte, and then the column mix of AES in the box's field. */
function substitute(value: number, box: (byte: number) => number, reduction: number): number {
  const bytes = [24, 16, 8, 0].map((shift) => box((value >>> shift) & 0xff));
  const all = bytes.reduce((sum, byte) => sum ^ byte);
  return word(bytes.map((byte, index) => all ^ byte ^ double(byte ^ (bytes.at(index - 1) as number), reduction)));
}

const ALPHA = [23, 245, 48, 239].map((exponent) => power(2, exponent, 0xa9));
const INVERSE_ALPHA = [16, 39, 6, 64].map((exponent) => power(2, exponent, 0xa9));
const scale = (byte: number, factors: readonly number[]): number =>
  word(factors.map((one) => multiply(byte, one, 0xa9)));

/** `iv` has IV0 first. */
function keyStream(key: Uint8Array, iv: readonly [number, number, number, number], length: number): number[] {
  const k = [12, 8, 4, 0].map((offset) => word([...key.subarray(offset, offset + 4)]));
  const inverted = k.map((part) => ~part);
  const mixed: Readonly<Record<number, number>> = { 15: iv[0], 12: iv[1], 10: iv[2], 9: iv[3] };
  const register = [...inverted, ...k, ...inverted, ...k].map((stage, index) => stage ^ (mixed[index] ?? 0));
  const s = (index: number): number => register[index] as number;
  let [r1, r2, r3] = [0, 0, 0];
  const clock = (initialising: boolean): number => {
    const f = (s(15) + r1) ^ r2;
    [r1, r2, r3] = [(r2 + (r3 ^ s(5))) | 0, substitute(r1, boxR, 0x1b), substitute(r2, boxQ, 0x69)];
    const feedback =
      (s(0) << 8) ^ scale(s(0) >>> 24, ALPHA) ^ s(2) ^ (s(11) >>> 8) ^ scale(s(11) & 0xff, INVERSE_ALPHA);
    register.push(initialising ? feedback ^ f : feedback);
    return (f ^ (register.shift() as number)) >>> 0;
  };
  for (let round = 0; round <= 32; round++) clock(round < 32);
  return Array.from({ length }, () => clock(false));
}

function multiply64(a: bigint, b: bigint): bigint {
  let product = 0n;
  for (let bit = 63n; bit >= 0n; bit--)
    product = BigInt.asUintN(64, product << 1n) ^ (product >> 63n ? 0x1bn : 0n) ^ ((b >> bit) & 1n ? a : 0n);
  return product;
}

export function snow3gMac(
  key: Uint8Array,
  count: number,
  fresh: number,
  direction: number,
  message: Uint8Array,
): number {
  const iv = [fresh ^ (direction << 15), count ^ (direction << 31), fresh, count] as const;
  const [z1 = 0n, z2 = 0n, z3 = 0n, z4 = 0n, z5 = 0n] = keyStream(key, iv, 5).map(BigInt);
  const padded = new Uint8Array(Math.ceil(message.length / 8) * 8);
  padded.set(message);
  let sum = 0n;
  for (let offset = 0; offset < padded.length; offset += 8)
    sum = multiply64(sum ^ new DataView(padded.buffer).getBigUint64(offset), (z1 << 32n) | z2);
  return Number((multiply64(sum ^ BigInt(message.length * 8), (z3 << 32n) | z4) >> 32n) ^ z5);
}
