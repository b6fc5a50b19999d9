/** Real nodes run random legal commands, while their cables hold messages back so that they cross. */

import { toPlainJson } from '@xnplane/aper';
import { type Cable, expectNoDualConnectivity, Lab, type LabNode, threeSessions } from '@xnplane/lab';
import { releaseUe } from '@xnplane/ran';
import { decider } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import * as dc from './index.ts';

const SEEDS = Number(process.env.CROSSING_SEEDS ?? 32);
const STEPS = 70;

class Dice {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x9e3779b1) >>> 0;
  }

  below(bound: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * bound);
  }

  oneIn(odds: number): boolean {
    return this.below(odds) === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item;
  }

  some<Item>(items: readonly Item[]): Item[] {
    const chosen = items.filter(() => this.oneIn(2));
    return chosen.length > 0 ? chosen : [this.pick(items)];
  }
}

function drbsFor<Bearer>(dice: Dice, flows: readonly number[], bearers: readonly Bearer[]) {
  const first = dice.some(flows);
  return [first, flows.filter((flow) => !first.includes(flow))]
    .filter((own) => own.length > 0)
    .map((own) => ({ flows: own, bearer: dice.pick(bearers) }));
}

function sessionsFor(dice: Dice) {
  return dice.some([1, 2, 3]).map((session) => {
    const flows = session === 1 ? dice.some([1, 2, 3]) : [1];
    return dice.oneIn(3)
      ? { session, terminated: 'master' as const, drbs: drbsFor(dice, flows, ['scg', 'split'] as const) }
      : { session, flows, offerMcg: !dice.oneIn(3), forwarding: dice.oneIn(3) || undefined };
  });
}

async function viewOf(node: LabNode, ue: string, neighbour?: string): Promise<dc.DualConnectivity | undefined> {
  const view = await node.run(dc.getDualConnectivity, { ue, neighbour });
  return view.result === 'done' ? view : undefined;
}

async function handlesAt(node: LabNode): Promise<string[]> {
  return ((await node.store.list('secondary-ue', 100)).values as { id: string }[]).map(({ id }) => id);
}

/** Xn carries neither the secondary's SCG bearers nor the counter of an ordinary key. */
function agreed({ configuration: { skCounter, sessions, ...rest }, standing }: dc.DualConnectivity): unknown {
  const onXn = sessions.map((part) => ({
    ...part,
    drbs: part.drbs.filter(({ bearer }) => part.terminated === 'master' || bearer !== 'scg'),
  }));
  return toPlainJson({ ...rest, standing, sessions: onXn });
}

async function play(seed: number, results: Map<string, number>): Promise<void> {
  const dice = new Dice(seed);
  const hostDice = new Dice(-seed);
  const lab = new Lab();
  const cause = { misc: 'unspecified' } as const;
  const moody = [
    decider(dc.reconfigureUe, () => ({ applied: !hostDice.oneIn(8), cause })),
    decider(dc.admitRequiredModification, () =>
      hostDice.oneIn(8)
        ? { admit: false as const, cause }
        : { admit: true as const, refusals: [{ drb: 17 + hostDice.below(8), cause }] },
    ),
    decider(dc.admitRelease, () => (hostDice.oneIn(3) ? { admit: false as const, cause } : { admit: true as const })),
  ];
  const options = { scripted: moody.map(({ name }) => ({ name })), extra: moody };
  const master = await lab.node(1, {}, options);
  const secondaries = [await lab.node(2, {}, options), await lab.node(3, { partitions: 4 }, options)];
  const cables: Cable[] = [];
  for (const secondary of secondaries) cables.push(await lab.connect(master, secondary));
  const ue = await master.addUe({ sessions: threeSessions() });
  const running: Promise<unknown>[] = [];
  const start: LabNode['run'] = (command, input) => startAt(master)(command, input);
  function startAt(node: LabNode): LabNode['run'] {
    return (command, input) => {
      const outcome = node.run(command, input);
      running.push(
        outcome.then(({ result }) =>
          results.set(`${command.name} ${result}`, (results.get(`${command.name} ${result}`) ?? 0) + 1),
        ),
      );
      return outcome;
    };
  }

  function atMaster(): void {
    const neighbour = dice.pick(secondaries).name;
    const modify = () =>
      start(dc.modifySecondary, {
        ue,
        sessions: sessionsFor(dice),
        release: dice.oneIn(3) ? [1 + dice.below(3)] : undefined,
        refreshKey: dice.oneIn(4),
      });
    dice.pick([
      () => start(dc.addSecondary, { ue, neighbour, sessions: sessionsFor(dice) }),
      () => start(dc.changeSecondary, { ue, neighbour }),
      modify,
      modify,
      modify,
      () => start(dc.modifySecondary, { ue, refreshKey: true }),
      () =>
        start(dc.modifySecondary, {
          ue,
          splitSrbs: dice.oneIn(2) ? [] : ['srb1'],
          scg: dice.pick(['activated', 'deactivated'] as const),
        }),
      () => start(dc.changeSecondary, { ue, neighbour }),
      () =>
        start(dc.addSecondary, {
          ue,
          neighbour,
          conditional: { kind: dice.pick(['cpac', 'subsequent-cpac'] as const) },
        }),
      () => start(dc.completeReconfiguration, { ue, neighbour }),
      () => dice.oneIn(2) && start(dc.releaseSecondary, { ue, neighbour }),
    ])();
  }

  async function atSecondary(): Promise<void> {
    const preferred = dice.pick(secondaries);
    const node =
      (await handlesAt(preferred)).length > 0
        ? preferred
        : (secondaries.find((other) => other !== preferred) as LabNode);
    const there = dice.pick(await handlesAt(node));
    const part = there && dice.pick((await viewOf(node, there))?.configuration.sessions ?? []);
    if (!part) return;
    const { session, flows, drbs } = part;
    const run = startAt(node);
    const change =
      part.terminated === 'master'
        ? { releaseDrbs: [dice.pick(drbs).drb] }
        : {
            drbs: drbsFor(
              dice,
              flows.map(({ qfi }) => qfi),
              part.mcgOffered ? (['mcg', 'scg', 'split'] as const) : (['scg'] as const),
            ),
          };
    const remap = () =>
      run(dc.requireSecondaryModification, {
        ue: there,
        sessions: [{ session, ...change }],
        refreshKey: dice.oneIn(3),
      });
    const targets = secondaries.filter((other) => other !== node).map(({ name }) => ({ node: name }));
    dice.pick([
      remap,
      remap,
      remap,
      () =>
        run(dc.requireSecondaryModification, {
          ue: there,
          sessions: [{ session, releaseFlows: [dice.pick(flows).qfi] }],
        }),
      () => run(dc.requireSecondaryModification, { ue: there, release: [session], moreDrbIds: 1 }),
      () =>
        run(dc.requireSecondaryChange, {
          ue: there,
          targets,
          rrcConfig: '0000',
          conditional: dice.pick([undefined, 'cpac'] as const),
        }),
      () => dice.oneIn(3) && run(dc.requireSecondaryRelease, { ue: there }),
    ])();
  }

  async function expectAgreement(): Promise<void> {
    for (const cable of cables) cable.release();
    await lab.settle();
    // Most commands need a secondary, and this is rejected if there is one.
    await start(dc.addSecondary, { ue, neighbour: dice.pick(secondaries).name, sessions: sessionsFor(dice) });
    // Long enough for every guard, so that only what is meant to stay is left.
    await lab.advance(40_000);
    let serving = 0;
    let masterTunnels = 0;
    for (const node of secondaries) {
      const [ours, handles] = [await viewOf(master, ue, node.name), await handlesAt(node)];
      expect(handles).toHaveLength(ours ? 1 : 0);
      const theirs = handles[0] && (await viewOf(node, handles[0]));
      if (!ours || !theirs) continue;
      expect(agreed(theirs)).toEqual(agreed(ours));
      const { sessions, drbIds } = theirs.configuration;
      const drbs = sessions.flatMap((part) => part.drbs);
      expect(new Set(drbs.map(({ drb }) => drb)).size).toBe(drbs.length);
      for (const part of sessions) {
        expect(part.drbs.flatMap((drb) => drb.flows).sort()).toEqual(part.flows.map(({ qfi }) => qfi).sort());
        for (const { drb } of part.drbs) expect(drbIds.includes(drb)).toBe(part.terminated === 'secondary');
      }
      const onXn = drbs.filter((drb) => drb.masterTunnel && drb.secondaryTunnel).length;
      expect(onXn).toBe(ours.configuration.sessions.flatMap((part) => part.drbs).length);
      expect((await node.totals()).tunnels ?? 0).toBe(onXn + sessions.filter((part) => part.downlinkTunnel).length);
      masterTunnels += onXn;
      serving += Number(ours.configuration.serving);
    }
    expect((await master.totals()).tunnels ?? 0).toBe(masterTunnels);
    expect(serving).toBeLessThanOrEqual(1);
    for (const cable of cables) cable.hold();
  }

  await expectAgreement();
  for (let step = 0; step < STEPS; step++) {
    const roll = dice.below(24);
    if (roll < 5) atMaster();
    else if (roll < 10) await atSecondary();
    else if (roll < 21)
      for (const [index, cable] of cables.entries())
        cable.deliverFrom(dice.pick([master, secondaries[index] as LabNode]));
    // In every fourth run, timers expire while messages are on their way.
    else if (roll < 22) await lab.advance(seed % 4 === 0 ? dice.below(1500) : 0);
    else await expectAgreement();
    await lab.settle();
  }
  await expectAgreement();
  await Promise.all(running);
  for (const cable of cables) cable.release();
  await master.run(releaseUe, { ue });
  await lab.advance(master.config.dualConnectivity.statusWaitMs);
  for (const node of [master, ...secondaries]) await expectNoDualConnectivity(node);
}

describe('random commands from both sides, with crossing messages', () => {
  const results = new Map<string, number>();

  it.each(Array.from({ length: SEEDS }, (_, index) => index + 1))(
    'seed %i ends in agreement, and leaks nothing',
    (seed) => play(seed, results),
  );

  it('has met each way for a procedure to end', () => {
    expect([...results.keys()]).toEqual(
      expect.arrayContaining([
        'addSecondary added',
        'addSecondary prepared',
        'completeReconfiguration executed',
        'modifySecondary modified',
        'modifySecondary failed',
        'changeSecondary changed',
        'releaseSecondary released',
        'requireSecondaryModification modified',
        'requireSecondaryModification refused',
        'requireSecondaryModification overtaken',
        'requireSecondaryChange changed',
        'requireSecondaryChange refused',
        'requireSecondaryRelease released',
      ]),
    );
  });
});
