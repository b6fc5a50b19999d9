import { EventEmitter } from 'node:events';
import type { gateway as contract } from '@xnplane/contracts';
import type { Connection } from '@xnplane/redis';
import type { Telemetry } from '@xnplane/telemetry';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Downlink } from './downlink.ts';
import type { GatewayClients } from './gateway-clients.ts';

const WITNESS = { commit: 7, token: 'life' };

/** The far end of a Deliver call. Without an epoch it is a gateway of the last release. */
class FakeGateway extends EventEmitter {
  readonly target = 'fake';
  readonly client = { deliver: () => this };
  readonly requests: contract.DeliverRequest[] = [];
  private owed = 0;
  private frozen = false;

  constructor(readonly epoch: string | undefined) {
    super();
  }

  get links(): string[] {
    return this.requests.flatMap(({ deliveries }) => deliveries.map(({ link }) => link));
  }

  write(request: contract.DeliverRequest): void {
    this.requests.push(request);
    this.owed++;
    queueMicrotask(() => this.freeze(this.frozen));
  }

  freeze(frozen: boolean): void {
    this.frozen = frozen;
    for (; !frozen && this.owed > 0; this.owed--)
      this.emit('data', { epoch: this.epoch, generation: 3, witness: this.epoch && WITNESS });
  }

  cancel(): void {}
}

async function start(...gateways: FakeGateway[]) {
  let add: (gateway: FakeGateway) => unknown = () => {};
  const clients = {
    size: gateways.length,
    follow(onAdded: typeof add) {
      add = onAdded;
      gateways.forEach(onAdded);
    },
  };
  const logger = { info: vi.fn(), warn: vi.fn() };
  const connection = Object.assign(new EventEmitter(), {
    generation: 3,
    available: true,
    witness: { commit: 5, token: 'life' },
    hear: vi.fn(),
  });
  const downlink = new Downlink(
    clients as unknown as GatewayClients,
    { logger } as unknown as Telemetry,
    connection as unknown as Connection,
  );
  onTestFinished(() => downlink.onApplicationShutdown());
  await vi.advanceTimersByTimeAsync(1);
  let seq = 0;
  /** Says whether the partition may go on after this long. */
  const deliver = async (links: string[], ms = 1, aper = new Uint8Array(1)): Promise<boolean> => {
    let settled = false;
    void downlink
      .deliver(
        3,
        links.map((link) => ({ place: 'global.0', seq: seq++, link, aper })),
      )
      .then(() => {
        settled = true;
      });
    await vi.advanceTimersByTimeAsync(ms);
    return settled;
  };
  return { downlink, connection, logger, deliver, add: (gateway: FakeGateway) => add(gateway) };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('the downlink', () => {
  it('gives a PDU to the gateway of its epoch, and one of an unknown epoch to all, later ones included', async () => {
    const [a, b, c] = ['a', 'b', 'c'].map((epoch) => new FakeGateway(epoch)) as [FakeGateway, FakeGateway, FakeGateway];
    const { deliver, add } = await start(a, b);
    expect(await deliver(['a-1', 'c-1', 'b-1'])).toBe(true);
    add(c);
    await vi.advanceTimersByTimeAsync(1);
    await deliver(['c-2']);
    expect([a.links, b.links, c.links]).toEqual([
      ['a-1', 'c-1'],
      ['c-1', 'b-1'],
      ['c-1', 'c-2'],
    ]);
  });

  it('lets a partition go on while one of two gateways is frozen, but waits for a sole one', async () => {
    const [a, b, sole] = ['a', 'b', 'a'].map((epoch) => new FakeGateway(epoch)) as [
      FakeGateway,
      FakeGateway,
      FakeGateway,
    ];
    const [two, one] = [await start(a, b), await start(sole)];
    for (const gateway of [a, sole]) gateway.freeze(true);
    expect([await two.deliver(['a-1']), await two.deliver(['b-1']), await two.deliver(['a-1'], 600)]).toEqual([
      false,
      true,
      true,
    ]);
    expect(await one.deliver(['a-1'], 60_000)).toBe(false);
  });

  it('keeps no more than 64 MiB for a gateway, and says so once', async () => {
    const a = new FakeGateway('a');
    const { deliver, logger } = await start(a);
    a.freeze(true);
    const large = new Uint8Array(4 * 1024 * 1024);
    for (let i = 0; i < 20; i++) await deliver(['a-1'], 1, large);
    expect([a.links.length, logger.warn.mock.calls.length]).toEqual([16, 1]);
    a.freeze(false);
    expect(await deliver(['a-2'])).toBe(true);
    expect(a.links.at(-1)).toBe('a-2');
  });

  it("tells a gateway the witness and the count of losses, and gives the gateway's witness to the store", async () => {
    const a = new FakeGateway('a');
    const { downlink, connection } = await start(a);
    expect(connection.hear.mock.calls).toEqual([[3, WITNESS]]);
    downlink.resync(2);
    connection.generation = 4;
    connection.emit('change');
    expect(a.requests).toMatchObject([0, 2, 0].map((losses) => ({ losses, witness: connection.witness })));
  });

  it('has the store begin a new generation where a gateway of the last release must announce its associations again', async () => {
    const { downlink, connection } = await start(new FakeGateway(undefined));
    expect(connection.hear).not.toHaveBeenCalled();
    downlink.resync(1);
    await vi.advanceTimersByTimeAsync(1);
    expect(connection.hear.mock.calls).toMatchObject([[3, { commit: Number.MAX_SAFE_INTEGER }]]);
  });
});
