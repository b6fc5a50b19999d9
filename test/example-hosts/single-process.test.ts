import { afterAll, describe } from 'vitest';
import { startSingleProcess } from './single-process.ts';
import { runsExampleHosts } from './suite.ts';

const node = await startSingleProcess(2);
afterAll(() => node.stop());

// The neighbour is a single process too, so one direction has both roles.
describe('an example host on the single process', () => runsExampleHosts(() => node, ['serves']));
