import { expect, it } from 'vitest';
import { differingSections, digestsOf } from './configuration-watch.ts';

it('configurations differ in the sections whose values do, whatever the order of their keys', () => {
  const ours = digestsOf({ node: { id: 1, plmn: '001-01' }, timersMs: { relocPrep: 1000 }, ng: undefined });
  const theirs = digestsOf({ timersMs: { relocPrep: 2000 }, node: { plmn: '001-01', id: 1 }, ng: { amfs: [] } });
  expect(differingSections(ours, theirs)).toEqual(['ng', 'timersMs']);
});
