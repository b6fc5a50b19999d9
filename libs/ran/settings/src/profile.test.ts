import { describe, expect, it } from 'vitest';
import { profile } from './profile.ts';

const complaints = (written: unknown): string[] =>
  profile.safeParse(written).error?.issues.map(({ path, message }) => `${path.join('.')} ${message}`.trim()) ?? [];

describe('a profile', () => {
  it('is read from switches alone, the others being off', () => {
    expect(profile.parse({ mandatoryIesOnly: true })).toEqual({ mandatoryIesOnly: true, ngapSecurityBitmaps: false });
  });

  it.each(['ocudu', 'oai'])('named %s does not weaken the keys, and reads back as itself', (name) => {
    const switches = profile.parse(name);
    expect(switches.underivedKey).toBeFalsy();
    expect(profile.parse(switches)).toEqual(switches);
  });

  it.each(['OCUDU', 'OAI'])('may be named in capitals, as %s', (name) => {
    expect(profile.parse(name)).toEqual(profile.parse(name.toLowerCase()));
  });

  it('takes switches on top of a named one, both on and off', () => {
    expect(profile.parse({ base: 'ocudu', underivedKey: true, noRetrieval: false })).toEqual({
      ...profile.parse('ocudu'),
      underivedKey: true,
      noRetrieval: false,
    });
  });

  it('names what is wrong with it', () => {
    expect(complaints('srsran')).toEqual(['must be ocudu, oai, or a mapping of switches']);
    expect(complaints({ base: 'srsran' })).toEqual(['base must be one of ocudu, oai']);
    expect(complaints({ noReset: 3 })).toEqual(['noReset must be true or false']);
  });
});
