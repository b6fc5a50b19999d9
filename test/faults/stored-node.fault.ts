/** One process that keeps its state in Redis, while it or Redis fails. */
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { aStatusTransfer } from '@xnplane/lab';
import { handOver, handoverEnded } from '@xnplane/mobility';
import { getUe, registerUe } from '@xnplane/ran';
import { sampleUe } from '@xnplane/simulated-gnb';
import { type Messages, type Pdu, xnap } from '@xnplane/xnap';
import { describe, expect, it, onTestFailed, onTestFinished } from 'vitest';
import { until } from '../../tools/cluster/processes.ts';
import { type LocalRedis, localRedis, sentinelRedis } from '../../tools/cluster/redis.ts';
import { scratchFolder } from '../cli.ts';
import { type Attempt, NEIGHBOUR_CELL, Neighbour } from '../cluster/neighbour.ts';
import { labConfigFile } from '../cluster/rig.ts';
import { StoredNode } from '../cluster/stored-node.ts';

const folder = scratchFolder();

async function startRedis(): Promise<LocalRedis> {
  const redis = await localRedis();
  onTestFinished(() => redis.destroy());
  await redis.start();
  return redis;
}

async function startNode(variables: Record<string, string>, edit = (text: string) => text): Promise<StoredNode> {
  const patient = (text: string): string => edit(text).replace('relocOverall: 10000', 'relocOverall: 120000');
  const node = await StoredNode.create(await labConfigFile(mkdtempSync(join(folder, 'node')), patient), variables);
  onTestFinished(() => node.destroy());
  onTestFailed(() => console.log(node.lines.join('\n')));
  await node.start();
  return node;
}

async function dial(node: StoredNode): Promise<Neighbour> {
  const neighbour = await Neighbour.dial(node.config);
  onTestFinished(() => neighbour.close());
  return neighbour;
}

async function expectAllCompleted(node: StoredNode, attempts: readonly Attempt[]): Promise<void> {
  expect(new Set(attempts.map(({ answers }) => answers.join()))).toEqual(
    new Set(['HandoverRequestAcknowledge,UEContextRelease']),
  );
  await until('no UE association is left', async () => (await node.host.totals()).associations === undefined, 20_000);
  expect(await node.host.totals()).toMatchObject({ ues: attempts.length });
}

describe('the process', () => {
  it('is killed: its UEs stay, its timer fires, and its host misses no event and gets its outcome', async () => {
    const redis = await startRedis();
    const node = await startNode({ XNPLANE_STATE_REDIS: redis.address });
    const neighbour = await dial(node);
    const ended: string[] = [];
    let gaps = 0;
    node.host.listen(({ name, payload }) => name === handoverEnded.name && ended.push((payload as { ue: string }).ue));
    await node.host.attach(() => gaps++);
    // A busy machine refuses some as overload, and the host does not hear of those.
    const attempts = (await neighbour.under(async () => {})).filter(({ answers }) => answers.length === 2);
    await node.host.run(registerUe, sampleUe(node.config, 'timed'));
    const outcome = node.host.run(handOver, { ue: 'timed', cell: NEIGHBOUR_CELL });
    await neighbour.next('HandoverRequest');
    await node.stop('SIGKILL');
    await node.start();

    expect(await outcome).toMatchObject({ result: 'timed-out' });
    await until('the host has heard all', () => ended.length > attempts.length, 20_000);
    expect([new Set(ended).size, ended.length, gaps]).toEqual([attempts.length + 1, attempts.length + 1, 0]);
    expect(await node.host.totals()).toMatchObject({ ues: attempts.length + 1 });
  });

  it.each(['SIGKILL', 'SIGTERM'] as const)('ends by %s: a prepared handover is completed after it', async (signal) => {
    const redis = await startRedis();
    const node = await startNode({ XNPLANE_STATE_REDIS: redis.address }, (text) => `${text}ueRetentionMs: 120000\n`);
    const neighbour = await dial(node);
    let acknowledge: Messages['HandoverRequestAcknowledge'] | undefined;
    neighbour.association?.on('message', (bytes) => {
      const pdu = xnap.decode(bytes) as Pdu;
      if (pdu.type === 'HandoverRequestAcknowledge') acknowledge = pdu.ies;
    });
    neighbour.completes = false;
    neighbour.handOver();
    const [attempt] = await neighbour.answered();
    await node.stop(signal);
    await node.start();
    // Only an answer to something tells the neighbour that a killed process has lost the association.
    if (signal === 'SIGKILL') neighbour.send('ErrorIndication', { cause: { misc: 'unspecified' } }, 0);
    await until('the neighbour has set up again', () => neighbour.setups > 1);
    neighbour.send('SNStatusTransfer', aStatusTransfer(acknowledge as Messages['HandoverRequestAcknowledge']));
    await until('the handover is complete', () => attempt?.answers.at(-1) === 'UEContextRelease', 20_000);
    expect(await node.host.totals()).toMatchObject({ ues: 1 });
  });

  it('keeps nothing with only XNPLANE_REDIS, which is for the services', async () => {
    const redis = await startRedis();
    const node = await startNode({ XNPLANE_REDIS: redis.address });
    await node.host.run(registerUe, sampleUe(node.config, 'ue1'));
    expect(await redis.call('DBSIZE')).toBe(0);
  });

  it('does not start beside a live one of the same name, and ends if it was replaced while frozen', async () => {
    const variables = { XNPLANE_STATE_REDIS: (await startRedis()).address };
    const first = await startNode(variables);
    await first.host.run(registerUe, sampleUe(first.config, 'ue1'));
    const second = await startNode(variables);
    expect([second.child?.exitCode, second.lines.at(-1)]).toEqual([1, expect.stringContaining('another process')]);
    expect(await first.host.run(getUe, { ue: 'ue1' })).toMatchObject({ result: 'done' });

    first.child?.kill('SIGSTOP');
    await second.start();
    first.child?.kill('SIGCONT');
    await until('the first has ended', () => !first.running && first.said('has taken over'), 20_000);
    expect(first.child?.exitCode).toBe(1);
    expect(await second.host.run(getUe, { ue: 'ue1' })).toMatchObject({ result: 'done' });
    expect(second.said('lost a partition')).toBe(false);
  });

  it('stops in order while Redis is down', async () => {
    const redis = await startRedis();
    const node = await startNode({ XNPLANE_STATE_REDIS: redis.address });
    await dial(node);
    await redis.kill();
    await until('the node is not ready', async () => (await node.metric('xnplane_ready')) === 0);
    await node.stop('SIGTERM');
    expect(node.child?.exitCode).toBe(0);
  });
});

describe('under handover load, each request is answered once', () => {
  it('when Redis restarts, and when its connections are cut again and again', async () => {
    const redis = await startRedis();
    const node = await startNode({ XNPLANE_STATE_REDIS: redis.address });
    const neighbour = await dial(node);
    const attempts = await neighbour.under(async () => {
      await redis.stop();
      await redis.start();
      for (let cut = 0; cut < 10; cut++) {
        const before = neighbour.attempts.size;
        await until('the load has gone on', () => neighbour.attempts.size > before + 20);
        await redis.call('CLIENT', 'KILL', 'TYPE', 'normal');
      }
    });
    await expectAllCompleted(node, attempts);
    expect(neighbour.others).toEqual([]);
  });

  it("when Redis's primary is killed", async () => {
    const redis = await sentinelRedis();
    onTestFinished(() => redis.destroy());
    await redis.start();
    const node = await startNode({ ...redis.variables, XNPLANE_STATE_REDIS: redis.address });
    const neighbour = await dial(node);
    const old = await redis.primary();
    const attempts = await neighbour.under(async () => {
      await old.kill();
      await until('there is another primary', async () => (await redis.primary()) !== old);
    });
    await expectAllCompleted(node, attempts);
    expect(neighbour.others).toEqual([]);
  });

  it('after Redis has been rolled back, which is followed by Xn Setup and Reset', async () => {
    const redis = await startRedis();
    const node = await startNode({ XNPLANE_STATE_REDIS: redis.address });
    const neighbour = await dial(node);
    await redis.snapshot();
    await neighbour.under(async () => {});
    await redis.rollBack();
    await redis.start();
    await neighbour.next('XnSetupRequest');
    await neighbour.next('ResetRequest');
    await expectAllCompleted(node, await neighbour.under(async () => {}));
    expect(await node.metric('xnplane_store_losses_total')).toBe(1);
  });
});
