import { describe, expect, it } from 'vitest';
import { decodePasted } from './decoding.ts';

const RELEASE = '0006400f000002004900020064004f000200c9';
const HEADING = { heading: 'UE CONTEXT RELEASE · XnAP · 19 bytes' };

const wrapped = (text: string, width: number): string => text.replace(new RegExp(`.{${width}}(?=.)`, 'g'), '$&\r\n');

describe('pasted hex', () => {
  it.for([RELEASE, RELEASE.replace(/..(?=.)/g, '$& '), RELEASE.replace(/..(?=.)/g, '$&:')])(
    'is decoded at whatever width %s is wrapped',
    (hex) => {
      for (let width = 3; width < hex.length; width++) {
        const text = wrapped(hex, width);
        expect(decodePasted(`${text}\n${text}`, 'xnap'), `width ${width}`).toMatchObject([HEADING, HEADING]);
      }
    },
  );

  it('does not let a PDU that is cut short swallow the next', () => {
    expect(decodePasted(`${RELEASE.slice(0, 21)}\n${wrapped(RELEASE, 15)}`, 'xnap')).toMatchObject([
      { problem: 'line 1: has an odd number of hex digits (21)' },
      HEADING,
    ]);
  });
});
