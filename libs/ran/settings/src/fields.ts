import { closest } from '@xnplane/text';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';

const UNKNOWN_KEY = 'is not a known key; the keys here are ';

/** A mapping that refuses unknown keys, and says which it takes. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape).join(', ');
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys' ? UNKNOWN_KEY + keys : `must be a mapping with the keys ${keys}`,
  });
}

/** Adds the nearest known key to a section's complaint, which zod shares among all its unknown keys. */
export function withSuggestion(complaint: string, key: string): string {
  const meant = complaint.startsWith(UNKNOWN_KEY) && closest(key, complaint.slice(UNKNOWN_KEY.length).split(', '));
  return meant ? `${complaint}. Did you mean ${meant}?` : complaint;
}

export function whole(min: number, max: number): z.ZodInt {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.int({ error, abort: true }).min(min, { error }).max(max, { error });
}

export function oneOf<const Values extends readonly (string | number)[]>(
  ...values: Values
): z.ZodLiteral<Values[number]> {
  return z.literal(values, { error: `must be one of ${values.join(', ')}` });
}

export function listOf<Item extends z.ZodType>(item: Item, min: number, max: number): z.ZodArray<Item> {
  const error = `must be a list of ${min} to ${max} items`;
  return z.array(item, { error }).min(min, { error }).max(max, { error });
}

export function text(what: string, test: (value: string) => boolean): z.ZodString {
  const error = `must be ${what}`;
  return z.string({ error }).refine(test, { error });
}

function isAddress(value: string): boolean {
  return ipaddr.IPv4.isValidFourPartDecimal(value) || ipaddr.IPv6.isValid(value);
}

/** RFC 1123. A last label that is a number would be a mistyped address, which a resolver might read in its own way. */
function isHostName(value: string): boolean {
  const labels = value.replace(/\.$/, '').split('.');
  return (
    value.length <= 253 &&
    labels.every((label) => /^\w([\w-]{0,61}\w)?$/.test(label)) &&
    !/^(\d+|0x[\da-f]*)$/i.test(labels.at(-1) ?? '')
  );
}

export const flag = z.boolean({ error: 'must be true or false' });
export const address = text('an IPv4 or IPv6 address', isAddress);
export const host = text('an IP address or a host name', (value) => isAddress(value) || isHostName(value));
export const network = text('an address, or a network such as 10.0.0.0/8', (value) => {
  return isAddress(value) || (ipaddr.isValidCIDR(value) && isAddress(value.split('/')[0] ?? ''));
});
export const port = whole(1, 65535);
export const dscp = whole(0, 63);
export const milliseconds = whole(1, 86_400_000);
export const plmn = text('MCC-MNC, such as "001-01"', (value) => /^\d{3}-\d{2,3}$/.test(value));
