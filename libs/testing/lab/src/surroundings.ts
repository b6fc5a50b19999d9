import type { FakeClock } from './fake-clock.ts';

/** What a node or a scripted neighbour needs of the lab that it stands in. */
export interface Surroundings {
  readonly clock: FakeClock;
  readonly faults: string[];
  settle(): Promise<void>;
}
