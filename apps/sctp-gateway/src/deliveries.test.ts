import { EventEmitter } from 'node:events';
import type { gateway as contract } from '@xnplane/contracts';
import type { Gateway } from '@xnplane/gateway';
import type { Telemetry } from '@xnplane/telemetry';
import { describe, expect, it, vi } from 'vitest';
import { Deliveries } from './deliveries.ts';
import type { Uplink } from './uplink.ts';

function aGateway() {
  const gateway = { epoch: 'a_1', send: vi.fn() };
  const uplink = {
    generation: 0,
    beginGeneration: (generation: number) => Object.assign(uplink, { generation }),
    setStoreAvailable() {},
    resync: vi.fn(() => Object.assign(gateway, { epoch: `${gateway.epoch}+` })),
  };
  const telemetry = { logger: { warn() {} } };
  const deliveries = new Deliveries(
    gateway as unknown as Gateway,
    uplink as unknown as Uplink,
    telemetry as unknown as Telemetry,
  );
  /** Opens a stream, and gives the function that exchanges a request on it. */
  const open = () => {
    const call = Object.assign(new EventEmitter(), { write: vi.fn() });
    deliveries.serve(call as unknown as Parameters<Deliveries['serve']>[0]);
    return (request: Partial<contract.DeliverRequest>): contract.DeliverResponse => {
      call.emit('data', { generation: 1, storeAvailable: true, deliveries: [], gateways: 0, ...request });
      return call.write.mock.lastCall?.[0];
    };
  };
  return { gateway, uplink, open };
}

const pdu = (seq: number) => [{ place: 'global.0', seq, link: 'a_1-1', aper: Uint8Array.of(seq) }];
const witness = (commit: number) => ({ commit, token: 'life' });

describe('a gateway', () => {
  it('only notes the first count of losses in a generation, and takes a new epoch once for each higher one', () => {
    const { uplink, open } = aGateway();
    const ask = open();
    expect([2, 0, 2].map((losses) => ask({ losses }).epoch)).toEqual(['a_1', 'a_1', 'a_1']);
    expect(ask({ losses: 3, deliveries: pdu(1) }).epoch).toBe('a_1+');
    open()({ losses: 3 });
    ask({ generation: 2, losses: 0 });
    ask({ generation: 1, losses: 9 });
    expect(uplink.resync).toHaveBeenCalledOnce();
    expect(ask({ generation: 2, losses: 1 }).epoch).toBe('a_1++');
  });

  it("gives the generation's highest witness to each greeting, and in the first answer of a stream", () => {
    const { open } = aGateway();
    const ask = open();
    ask({ witness: witness(7), deliveries: pdu(1) });
    expect(ask({ witness: witness(5), deliveries: pdu(2) }).witness).toBeUndefined();
    expect([ask({}), open()({ deliveries: pdu(3) }), ask({ generation: 0 })]).toMatchObject(
      Array(3).fill({ generation: 1, witness: witness(7) }),
    );
    expect(ask({ generation: 2 })).toMatchObject({ generation: 2, witness: undefined });
  });

  it('sends each PDU once, whichever stream brings it', () => {
    const { gateway, open } = aGateway();
    open()({ deliveries: pdu(1) });
    open()({ deliveries: [...pdu(1), ...pdu(2)] });
    expect(gateway.send.mock.calls.map(([, bytes]) => bytes[0])).toEqual([1, 2]);
  });
});
