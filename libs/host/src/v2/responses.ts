/** Encodes what the node gives, and keeps each response of a command within gRPC's default limit. */
import type { Outcome } from '@xnplane/engine';
import { fieldName } from '@xnplane/protobuf';
import { MAX_BYTES, partsOf } from '../parts.ts';
import { hostConverter, messageName } from './contract.ts';

/** The one command whose outcome grows with all that the node knows. */
const PAGED = 'listNeighbourSettings';

interface Paged extends Outcome {
  readonly neighbours?: readonly { readonly name: string }[];
}

/** Encodes a message that has the field `omitted`. That is written last, by when it names all that was left out. */
export function encodeWithOmitted(message: string, value: object, omitted: string[] = []): Buffer {
  return hostConverter().encode(message, Object.assign({}, value, { omitted }), omitted);
}

/** A page token is the last name of the page before, so an entry that is added or removed meanwhile moves no other. */
export function fromPage(command: string, outcome: Paged, pageToken = ''): Paged {
  if (command !== PAGED || outcome.neighbours === undefined) return outcome;
  const neighbours = outcome.neighbours.filter(({ name }) => name > pageToken);
  return { ...outcome, neighbours: neighbours.sort((a, b) => (a.name < b.name ? -1 : 1)) };
}

/** For the stream. Each part has all the single fields, and the next items of the lists. */
export function responseParts(command: string, outcome: Outcome): [Buffer, ...Buffer[]] {
  const encode = (part: Outcome): Buffer => encodeWithOmitted(messageName(command, 'Response'), { outcome: part });
  const whole = encode(outcome);
  if (whole.length <= MAX_BYTES) return [whole];
  const [first = whole, ...rest] = partsOf(outcome, Infinity).map(encode);
  return [first, ...rest];
}

/** For a call, which has one response. It holds the first part, and says how to get the rest or what was cut. */
export function wholeResponse(command: string, outcome: Outcome): Buffer {
  const message = messageName(command, 'Response');
  const whole = encodeWithOmitted(message, { outcome });
  if (whole.length <= MAX_BYTES) return whole;
  const [first = outcome, ...rest]: Paged[] = partsOf(outcome, Infinity);
  if (command === PAGED && rest.length > 0)
    return encodeWithOmitted(message, { outcome: first, nextPageToken: (first as Paged).neighbours?.at(-1)?.name });
  const cut = rest.flatMap(Object.entries).filter(([, member]) => Array.isArray(member) && member.length > 0);
  return encodeWithOmitted(message, { outcome: first }, [...new Set(cut.map(([key]) => `outcome.${fieldName(key)}`))]);
}
