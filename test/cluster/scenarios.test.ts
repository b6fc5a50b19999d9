import { perform, scenarios } from '@xnplane/scenarios';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Parts, startParts } from '../../tools/cluster/parts.ts';
import { asServices } from './launcher.ts';

let parts: Parts;

beforeAll(async () => {
  parts = await startParts();
});
afterAll(() => parts.destroy());

// test/demo.test.ts runs the same scenarios on the single process.
describe('on six services, Kafka and Redis, through version 2 of the host API', () => {
  it.each(scenarios.map((scenario) => [scenario.name, scenario] as const))('%s', async (_, scenario) => {
    let messages = 0;
    await perform(scenario, { sent: () => messages++ }, asServices(parts.variables));
    expect(messages).toBeGreaterThan(1);
  });
});
