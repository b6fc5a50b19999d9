/** The ways in which a program might write some bytes, as they read once white space is gone. */
function spellings(secret: Uint8Array | string): string[] {
  const bytes = Buffer.from(secret);
  const base64 = [0, 1, 2].map((skip) => bytes.subarray(skip).toString('base64').replace(/.?=+$/, ''));
  return [
    typeof secret === 'string' ? secret : bytes.subarray(0, 6).readUIntBE(0, Math.min(6, bytes.length)).toString(),
    bytes.toString('hex'),
    bytes.toString('hex').toUpperCase(),
    ...base64,
    bytes.toString('base64url').slice(0, -1),
    bytes.join(),
    JSON.stringify({ ...Uint8Array.from(bytes) }).slice(1, -1),
  ];
}

/** Each spelling of these secrets that the text holds. */
export function leaksIn(text: string, secrets: readonly (Uint8Array | string)[]): string[] {
  const bare = text.replace(/\s|\\n|\\/g, '');
  return secrets.flatMap(spellings).filter((spelling) => bare.includes(spelling));
}
