import type { Outcome } from '@xnplane/engine';
import { expect, it } from 'vitest';
import { joinParts } from '../client/messages.ts';
import { messageName, readingConverter } from './contract.ts';
import { fromPage, responseParts, wholeResponse } from './responses.ts';

const LIMIT = 4 * 1024 * 1024;
const LIST = 'listNeighbourSettings';

interface Response {
  readonly outcome: Outcome & { readonly neighbours: readonly { name: string; cells: unknown[] }[] };
  readonly omitted: readonly string[];
  readonly nextPageToken?: string;
}

function read(command: string, bytes: Buffer): Response {
  expect(bytes.length).toBeLessThan(LIMIT);
  return readingConverter().decode(messageName(command, 'Response'), bytes) as Response;
}

const cells = Array.from({ length: 16_384 }, (_, id) => ({ id, pci: 1000, tac: 70_000, ssbArfcn: 632_628 }));
const names = Array.from({ length: 17 }, (_, index) => `gnb:001-01:${10 + index}:22`);
const listed = { result: 'done', neighbours: names.map((name) => ({ name, cells })) } as const;
const counts = ({ outcome }: Response): unknown[] => outcome.neighbours.map((one) => [one.name, one.cells.length]);
const everyNeighbour = names.map((name) => [name, cells.length]);

it('a call pages through neighbours of 16,384 cells', () => {
  const pages: Response[] = [];
  do pages.push(read(LIST, wholeResponse(LIST, fromPage(LIST, listed, pages.at(-1)?.nextPageToken))));
  while (pages.at(-1)?.nextPageToken);
  expect(pages.length).toBeGreaterThan(1);
  expect(pages.flatMap(counts)).toEqual(everyNeighbour);
}, 60_000);

it('the stream gives them in parts that join to the whole', () => {
  const parts = responseParts(LIST, listed).map((part) => read(LIST, part));
  expect(counts(parts.reduce(joinParts))).toEqual(everyNeighbour);
}, 60_000);

it('a call names the list that it had to cut', () => {
  const outcome = { result: 'changed', added: [], deleted: Array(250_000).fill('gnb:001-01:123456:22') } as const;
  expect(read('setNeighbours', wholeResponse('setNeighbours', outcome)).omitted).toEqual(['outcome.deleted']);
}, 60_000);
