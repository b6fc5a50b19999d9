import { expect, it } from 'vitest';
import { plmnIdentity, plmnText } from './names.ts';

it.each([
  ['001-01', 0x00f110],
  ['208-93', 0x02f839],
  ['310-410', 0x134001],
])('9.2.2.4 writes the PLMN %s', (text, identity) => {
  expect([plmnIdentity(text), plmnText(identity)]).toEqual([identity, text]);
});
