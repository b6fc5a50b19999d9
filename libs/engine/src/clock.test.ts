import { describe, expect, it } from 'vitest';
import { SteadyClock } from './clock.ts';

const START = 1_800_000_000_000;
const HOUR = 3_600_000;

function machine() {
  const time = { step: 0, elapsed: 0 };
  const clock = new SteadyClock(
    () => START + time.elapsed + time.step,
    () => 12.5 + time.elapsed,
  );
  return { time, clock };
}

describe("the node's clock", () => {
  it('is the wall clock until that is set', () => {
    const { time, clock } = machine();
    Object.assign(time, { elapsed: 5000, step: 3 });
    expect([clock.now(), clock.wallOffset()]).toEqual([START + 5003, 0]);
  });

  it.each([HOUR, -HOUR, 500, -500])('goes on evenly through a step of %i ms, and through the step back', (step) => {
    const { time, clock } = machine();
    Object.assign(time, { elapsed: 1000, step });
    expect([clock.now(), clock.wallOffset()]).toEqual([START + 1000, step]);
    Object.assign(time, { elapsed: 2000, step: 0 });
    expect([clock.now(), clock.wallOffset()]).toEqual([START + 2000, 0]);
  });
});
