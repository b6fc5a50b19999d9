/** The one error of encoding, decoding and JSON conversion. Its message is `path: reason`. */
export class CodecError extends Error {
  override readonly name = 'CodecError';
  /** Where the fault is, such as `HandoverRequest.guami.amfSetId`. */
  path = '';
  readonly reason: string;

  constructor(reason: string) {
    super(reason);
    this.reason = reason;
  }
}

/** Puts a property name or list index in front of an error's path, as the error travels outwards. */
export function within(error: unknown, place: string | number): unknown {
  if (!(error instanceof CodecError) || place === '') return error;
  const head = typeof place === 'number' ? `[${place}]` : place;
  error.path = error.path === '' || error.path.startsWith('[') ? head + error.path : `${head}.${error.path}`;
  error.message = `${error.path}: ${error.reason}`;
  return error;
}

export function at<T>(place: string | number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw within(error, place);
  }
}

/** Says what a wrong value is. It never quotes a string or bytes, which could be a key. */
export function expected(what: string, found: unknown): CodecError {
  if (found === undefined) return new CodecError('is missing');
  return new CodecError(`expected ${what}, found ${kindOf(found)}`);
}

function kindOf(value: unknown): string {
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) return 'a list';
  if (value instanceof Uint8Array) return 'bytes';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

export function outside(value: unknown, min: number, max: number | bigint): CodecError {
  if (typeof value !== 'bigint' && !Number.isInteger(value)) return expected('an integer', value);
  if (typeof value === 'bigint' && typeof max === 'number' && value >= min && value <= max) {
    return expected('a number', value);
  }
  return new CodecError(`${value} is outside ${min}..${max}`);
}

export function wrongSize(size: number, min: number, max: number): CodecError {
  return new CodecError(min === max ? `size ${size} is not ${min}` : `size ${size} is outside ${min}..${max}`);
}
