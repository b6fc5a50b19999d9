import type { Ie, Member, Schema } from '@xnplane/aper';
import { Converter } from '@xnplane/protobuf';
import { expect, it } from 'vitest';
import { ASN1_LAYOUT, emitProtobuf } from './emit-protobuf.ts';

const ie = (id: number, key: string, type: string): Ie => ({
  id,
  key,
  type,
  criticality: 'ignore',
  presence: 'optional',
});
const member = (key: string, type: Member['type']): Member => ({ name: key, key, type });
const extensions = (style: 'ies' | 'extensions' | 'single', ...ies: Ie[]) =>
  member('more', { kind: 'container', style, ies });

/** The later release puts an IE before the others, and adds a value, an alternative, an extension and a type. */
function release(later: boolean): Schema {
  const added = <Item>(...items: Item[]): Item[] => (later ? items : []);
  return {
    protocol: 'test',
    sources: {},
    procedures: [],
    types: {
      ...(later && { Added: { kind: 'enumerated', values: ['yes'] } }),
      Count: { kind: 'integer', min: 0, max: later ? 2 ** 40 : 255, extensible: true },
      Colour: { kind: 'enumerated', values: ['red', 'green'], additions: ['blue', ...added('grey')] },
      Pick: {
        kind: 'choice',
        alternatives: [member('count', 'Count'), extensions('single', ...added(ie(4, 'added', 'Added')))],
        additions: added(member('colour', 'Colour')),
      },
      Item: {
        kind: 'sequence',
        fields: [
          member('pick', 'Pick'),
          extensions('extensions', ...added(ie(2, 'added', 'Added')), ie(9, 'count', 'Count')),
        ],
      },
      Request: {
        kind: 'sequence',
        fields: [
          extensions('ies', ...added(ie(300, 'added', 'Added')), ie(7, 'colour', 'Colour'), ie(0, 'item', 'Item')),
        ],
      },
    },
  };
}

const [earlier, later] = [false, true].map(
  (isLater) => new Converter({ ...ASN1_LAYOUT, ...emitProtobuf(release(isLater)).layout }),
) as [Converter, Converter];
const REQUEST = 'xnplane.test.v1.Request';

it('a later release of the standard keeps the name, number and type of every field and value', () => {
  for (const [name, definition] of Object.entries(earlier.layout)) {
    const members = (one = definition) =>
      one.kind === 'enum' ? one.values : one.fields.map(({ comment, ...field }) => field);
    expect(members(later.layout[name])).toEqual(expect.arrayContaining([...members()]));
  }
  const value = { colour: 'blue', item: { pick: { count: 0 }, count: 200 } };
  expect(later.decode(REQUEST, earlier.encode(REQUEST, value))).toEqual(value);
});

it('an unknown enumerated value already has the number that a later release gives it', () => {
  expect(later.decode(REQUEST, earlier.encode(REQUEST, { colour: 'unknown-1' }))).toEqual({ colour: 'grey' });
  expect(earlier.decode(REQUEST, later.encode(REQUEST, { colour: 'grey' }))).toEqual({ colour: 'unknown-1' });
});
