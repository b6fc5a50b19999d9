/** What an outside host can rely on, whichever way the node is run. */
import { randomUUID } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { type ServiceError, status } from '@grpc/grpc-js';
import { toPlainJson } from '@xnplane/aper';
import { host } from '@xnplane/contracts';
import { called } from '@xnplane/grpc';
import { HostClient } from '@xnplane/host';
import type { Config } from '@xnplane/settings';
import { sampleUe } from '@xnplane/simulated-gnb';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { NEIGHBOUR_CELL, type Neighbour } from './cluster/neighbour.ts';

/** Longer than any test, so that no question runs out by itself. */
export const HOST_MS = 600_000;

export interface Subject {
  /** With `host: grpc`, and `HOST_MS` for the host. */
  readonly config: Config;
  /** Two api replicas, or the one process twice. */
  readonly apis: readonly [string, string];
  readonly neighbour: Neighbour;
}

const SOON = { timeout: 30_000, interval: 10 };
const REFUSAL = JSON.stringify({ admit: false, cause: { misc: 'unspecified' } });
const { VERDICT_ACCEPTED, VERDICT_LATE, VERDICT_ALREADY_ANSWERED } = host.Verdict;

const ueOf = ({ json }: { json: string }): string => JSON.parse(json).ue;

/** One instance of a host, on version 1 of the API. */
class Instance {
  readonly responses: host.AttachResponse[] = [];
  error: ServiceError | undefined;
  private readonly client: HostClient;
  private cancel: () => void = () => {};

  constructor(target: string) {
    this.client = new HostClient(target);
    onTestFinished(() => this.die());
  }

  get questions(): host.Question[] {
    return this.responses.flatMap(({ question }) => question ?? []);
  }

  get indications(): host.Indication[] {
    return this.responses.flatMap(({ indication }) => indication ?? []);
  }

  async attach(request: Partial<host.AttachRequest> = {}): Promise<this> {
    const stream = this.client.grpc.attach({ cursor: '', ...request });
    stream.on('data', (response) => this.responses.push(response));
    stream.on('error', (error: ServiceError) => {
      this.error = error;
    });
    this.cancel = () => stream.cancel();
    await vi.waitUntil(() => this.responses.length > 0 || this.error, SOON);
    return this;
  }

  async asked(count: number): Promise<host.Question[]> {
    await vi.waitUntil(() => this.questions.length >= count, SOON);
    return this.questions;
  }

  async refuse(question: host.Question | undefined, wantVerdict = true): Promise<host.Verdict | undefined> {
    const request = { questionId: question?.id ?? '', json: REFUSAL, wantVerdict };
    return (await called<host.DecideResponse>((done) => this.client.grpc.decide(request, done))).verdict;
  }

  async run(command: string, input: object, requestId = ''): Promise<string | undefined> {
    const request = { command, json: JSON.stringify(toPlainJson(input)), requestId };
    return (await called<host.RunResponse>((done) => this.client.grpc.run(request, done))).outcome?.result;
  }

  die(): void {
    this.cancel();
    this.client.close();
  }
}

export function servesOutsideHosts(subject: Subject): void {
  const at = (replica: 0 | 1): Instance => new Instance(subject.apis[replica]);
  const handOverHere = (count: number): void => {
    for (let sent = 0; sent < count; sent++) subject.neighbour.handOver();
  };
  const reset = async (): Promise<void> => {
    const request = { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } } as const;
    subject.neighbour.send('ResetRequest', request);
    await subject.neighbour.next('ResetResponse');
    subject.neighbour.attempts.clear();
  };
  /** Makes an indication that every stream gets after all that came before, and waits for it. */
  const heardAll = async (...instances: Instance[]): Promise<void> => {
    const resets = ({ indications }: Instance): number =>
      indications.filter(({ name }) => name === 'resetReceived').length;
    const before = instances.map(resets);
    await reset();
    await vi.waitUntil(() => instances.every((one, index) => resets(one) > (before[index] ?? 0)), SOON);
  };
  const register = async (instance: Instance): Promise<string> => {
    const ue = randomUUID();
    await instance.run('registerUe', sampleUe(subject.config, ue));
    return ue;
  };
  afterEach(reset);

  describe('an answer', () => {
    it('is accepted once, and already answered at any replica after that', async () => {
      const [one, other] = [await at(0).attach(), at(1)];
      handOverHere(1);
      const [question] = await one.asked(1);
      const verdicts = await Promise.all([one.refuse(question), other.refuse(question)]);
      expect(verdicts.sort()).toEqual([VERDICT_ACCEPTED, VERDICT_ALREADY_ANSWERED]);
      expect(await subject.neighbour.answered()).toMatchObject([{ answers: ['refused unspecified'] }]);
    });

    it('is late once its procedure has ended, and fails no host that wants no verdict', async () => {
      const one = await at(0).attach();
      handOverHere(2);
      const [answered, left] = await one.asked(2);
      expect(await one.refuse(answered, false)).toBeUndefined();
      expect(await one.refuse(answered)).toBe(VERDICT_ALREADY_ANSWERED);
      await reset();
      expect(await one.refuse(left)).toBe(VERDICT_LATE);
      expect(await one.refuse(left, false)).toBeUndefined();
    });
  });

  describe('a question', () => {
    it('has its deadline', async () => {
      const one = await at(0).attach();
      const before = Date.now();
      handOverHere(1);
      const [question] = await one.asked(1);
      expect(question?.deadlineUnixMs).toBeGreaterThanOrEqual(before + HOST_MS);
      expect(question?.deadlineUnixMs).toBeLessThanOrEqual(Date.now() + HOST_MS);
    });

    it('comes to a host that attaches while it is open, if that host asks', async () => {
      const first = await at(0).attach();
      handOverHere(3);
      const [answered, ...open] = await first.asked(3);
      await first.refuse(answered);
      const [asking, plain] = [await at(1).attach({ openQuestions: true }), await at(1).attach()];
      expect(await asking.refuse((await asking.asked(2))[0])).toBe(VERDICT_ACCEPTED);
      await heardAll(asking, plain);
      expect(asking.questions).toHaveLength(2);
      expect(asking.questions).toEqual(expect.arrayContaining(open));
      expect(plain.questions).toEqual([]);
    });

    it('comes once to a host that resumes, from before its cursor or after it', async () => {
      const first = await at(0).attach();
      handOverHere(1);
      await first.asked(1);
      const cursor = first.responses.at(-1)?.cursor ?? '';
      handOverHere(1);
      const [before, after] = await first.asked(2);
      const resumed = await at(1).attach({ cursor, openQuestions: true });
      await heardAll(resumed);
      expect(resumed.questions).toEqual([after, before]);
    });
  });

  describe('a host that names its events', () => {
    it('gets no others', async () => {
      const only = { names: ['ueReleased', 'resetReceived'] };
      const [choosy, outcomes] = [await at(1).attach({ only }), await at(0).attach({ only: { names: ['finished'] } })];
      const all = await at(0).attach();
      handOverHere(1);
      await all.asked(1);
      const [ue, requestId] = [await register(all), randomUUID()];
      await all.run('releaseUe', { ue }, requestId);
      await heardAll(choosy);
      const names = choosy.responses.slice(1).map(({ indication }) => indication?.name);
      expect(new Set(names)).toEqual(new Set(only.names));
      await expect.poll(() => outcomes.responses.slice(1), SOON).toMatchObject([{ finished: { requestId } }]);
    });

    it.each([
      [{ only: { names: ['admitHandOver'] } }, 'names: there is no question or indication "admitHandOver"'],
      [{ share: { index: 2, count: 2 } }, 'share: index counts from 0, and must be less than count'],
      [{ share: { index: 0, count: 0 } }, 'share: index counts from 0, and must be less than count'],
    ])('is told what is wrong with %j', async (request, details) => {
      expect((await at(0).attach(request)).error).toMatchObject({ code: status.INVALID_ARGUMENT, details });
    });
  });

  describe('instances of a host', () => {
    const share = (index: number): Partial<host.AttachRequest> => ({ share: { index, count: 2 }, openQuestions: true });

    it("each get their own UEs' questions and indications, and all hear of a Reset", async () => {
      const instances = [await at(0).attach(share(0)), await at(1).attach(share(1))];
      handOverHere(24);
      await vi.waitUntil(() => instances.flatMap(({ questions }) => questions).length >= 24, SOON);
      await heardAll(...instances);
      await vi.waitUntil(
        () => instances.flatMap(({ indications }) => indications).filter(({ name }) => name === 'handoverEnded')[23],
        SOON,
      );
      expect(instances.flatMap(({ questions }) => questions)).toHaveLength(24);
      for (const [index, { questions, indications }] of instances.entries()) {
        expect(new Set(questions.map((question) => crc32(ueOf(question)) % 2))).toEqual(new Set([index]));
        expect(new Set(indications.map(ueOf).filter(Boolean))).toEqual(new Set(questions.map(ueOf)));
      }
    });

    it('leave the open questions of one that dies to whichever takes its share', async () => {
      const [all, dying] = [await at(0).attach(), await at(0).attach(share(1))];
      handOverHere(12);
      await dying.asked(1);
      dying.die();
      handOverHere(12);
      const its = (await all.asked(24)).filter((question) => crc32(ueOf(question)) % 2 === 1);
      const heir = await at(1).attach(share(1));
      const verdicts = await Promise.all((await heir.asked(its.length)).map((question) => heir.refuse(question)));
      expect(verdicts).toEqual(its.map(() => VERDICT_ACCEPTED));
      expect(heir.questions).toEqual(expect.arrayContaining(its));
    });
  });

  describe('a request id', () => {
    const REUSED = { code: status.INVALID_ARGUMENT, details: expect.stringContaining('request_id: ') };

    it('is refused for another command or other input, and gives the first outcome for the same', async () => {
      const [one, other] = [at(0), at(1)];
      const [ue, staying, id] = [await register(one), await register(one), randomUUID()];
      expect(await one.run('releaseUe', { ue }, id)).toBe('done');
      await expect(other.run('releaseUe', { ue: staying }, id)).rejects.toMatchObject(REUSED);
      await expect(other.run('getUe', { ue }, id)).rejects.toMatchObject(REUSED);
      expect(await other.run('releaseUe', { ue }, id)).toBe('done');
      expect(await other.run('releaseUe', { ue: staying })).toBe('done');
    });

    it('is refused for another command while the first still runs, which goes on unharmed', async () => {
      const [one, other] = [await at(0).attach(), at(1)];
      const [ue, id] = [await register(one), randomUUID()];
      const first = one.run('handOver', { ue, cell: NEIGHBOUR_CELL }, id);
      await one.asked(1);
      await expect(other.run('releaseUe', { ue }, id)).rejects.toMatchObject(REUSED);
      const repeated = other.run('handOver', { cell: NEIGHBOUR_CELL, ue }, id);
      await reset();
      expect(await Promise.all([first, repeated])).toEqual(['aborted', 'aborted']);
    });

    it('goes to one of two commands that come at once', async () => {
      const [one, other] = [at(0), at(1)];
      const [a, b, id] = [await register(one), await register(one), randomUUID()];
      const ends = await Promise.allSettled([
        one.run('releaseUe', { ue: a }, id),
        other.run('releaseUe', { ue: b }, id),
      ]);
      expect(ends.map((end) => end.status).sort()).toEqual(['fulfilled', 'rejected']);
      expect(await one.run('releaseUe', { ue: ends[0].status === 'rejected' ? a : b })).toBe('done');
    });
  });
}
