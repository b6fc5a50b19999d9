import type { HostEvent } from '@xnplane/engine';
import { createSctpNode } from '@xnplane/node';
import { type Launcher, perform, scenarios } from '@xnplane/scenarios';
import { expect, it } from 'vitest';
import { RoundTrips } from './round-trips.ts';

it('version 2 carries every command, outcome, question, answer and indication of the scenarios unchanged', async () => {
  const trips = new RoundTrips();
  const launch: Launcher = async (config, hooks) => {
    let check = (_: HostEvent): void => {};
    const { node, start, stop } = await createSctpNode(
      config,
      ({ error }) => hooks.fault(error),
      (event) => check(event),
    );
    check = trips.watch(node.application);
    return { port: node, start, stop };
  };
  for (const scenario of scenarios) await perform(scenario, { sent: () => {} }, launch);
  expect([...trips.faults]).toEqual([]);
  expect(trips.seen.size).toBeGreaterThan(150);
}, 180_000);
