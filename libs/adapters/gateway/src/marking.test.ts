import type { Config } from '@xnplane/settings';
import { describe, expect, it } from 'vitest';
import { markingOf } from './marking.ts';

describe('the DSCP of Xn and of NG', () => {
  it.each([
    ['socket', 46, 34, 46, 34, undefined],
    ['socket', undefined, 34, undefined, 34, undefined],
    ['process', 46, undefined, 46, 46, undefined],
    ['process', 46, 34, 46, 46, 'this transport marks Xn and NG with one DSCP'],
    ['process', undefined, 34, 34, 34, 'this transport marks Xn and NG with one DSCP'],
    ['none', 46, undefined, 46, 46, 'this transport cannot set a DSCP on this system'],
    ['none', undefined, undefined, undefined, undefined, undefined],
  ] as const)('with a scope of %s, makes %s and %s into %s and %s', (scope, xn, ng, xnap, ngap, warning) => {
    const config = { xn: { listen: ['127.0.0.1'], dscp: xn }, ng: { dscp: ng } } as Config;
    const marking = markingOf(config, { transport: 'udp', dscpScope: () => scope });
    expect([marking.xnap, marking.ngap, marking.warning?.[1]]).toEqual([xnap, ngap, warning]);
  });
});
