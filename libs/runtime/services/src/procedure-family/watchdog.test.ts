import { createLogger } from '@xnplane/telemetry';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Watchdog } from './watchdog.ts';

function watched() {
  const world = { loopTurns: true, storeAvailable: true, owner: { busy: false, position: '0' } };
  const consumer = {
    get turnedAt() {
      return world.loopTurns ? Date.now() : 0;
    },
    slots: new Map([[0, { partition: 'mobility.0' as const, owner: world.owner }]]),
  };
  const watchdog = new Watchdog(consumer, () => world.storeAvailable, createLogger('test', 'silent'));
  watchdog.start();
  const stuckAfterAMinute = (): boolean => {
    vi.advanceTimersByTime(60_000);
    return watchdog.stuck;
  };
  return { world, watchdog, stuckAfterAMinute };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('liveness', () => {
  it('fails when the loop of the leases stops', () => {
    const { world, stuckAfterAMinute } = watched();
    expect(stuckAfterAMinute()).toBe(false);
    world.loopTurns = false;
    expect(stuckAfterAMinute()).toBe(true);
  });

  it('fails when a partition has work and commits nothing, but not while the store is away', () => {
    const { world, stuckAfterAMinute } = watched();
    world.owner.busy = true;
    world.storeAvailable = false;
    expect(stuckAfterAMinute()).toBe(false);
    world.storeAvailable = true;
    expect(stuckAfterAMinute()).toBe(true);
  });

  it('holds while a partition waits for Kafka or a gateway to take its effects', () => {
    const { world, watchdog, stuckAfterAMinute } = watched();
    world.owner.busy = true;
    void watchdog.during('mobility.0', new Promise(() => {}));
    expect(stuckAfterAMinute()).toBe(false);
  });
});
