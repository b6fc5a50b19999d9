import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { Gateway } from '@xnplane/gateway';
import { aHandoverRequest, FakeClock, withXnUp } from '@xnplane/lab';
import { LocalNode } from '@xnplane/node';
import { type Association, Endpoint, openStack } from '@xnplane/sctp';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { type Pdu, xnap } from '@xnplane/xnap';
import { expect, it, onTestFinished, vi } from 'vitest';

const BURST = 25;
const HANDOVERS = 20;
/** The flooder is always this far ahead of what the node has read. */
const BACKLOG = 2000;

it("serves one neighbour over SCTP while another's faulty PDUs never stop, and limits the reports that those earn", async () => {
  const stack = await openStack('udp', 0);
  const port = randomInt(20_000, 30_000);
  const xn = {
    transport: 'udp' as const,
    udpPort: stack.udpPort,
    port,
    accept: ['127.0.0.1'],
    errorReports: { burst: BURST },
  };
  const config = sampleConfig(1, { xn });
  const gateway = await Gateway.create(config);
  const faults: string[] = [];
  // The clock stands still, so the allowance does not refill however slow the machine is.
  const node = await LocalNode.start({
    config,
    wire: gateway,
    clock: new FakeClock(),
    onDeadLetter: ({ error }) => faults.push(error),
  });
  gateway.on('event', (event) => node.receive(event));
  gateway.start();
  onTestFinished(() => gateway.stop().then(() => node.stop()));

  const samples = await withXnUp();
  const ask = async (association: Association, pdu: Pdu): Promise<string> => {
    association.send(xnap.encode(pdu), 0, 61);
    return xnap.decode((await once(association, 'message'))[0]).type;
  };
  const neighbour = async (id: number): Promise<Association> => {
    const peers = [{ addresses: ['127.0.0.1'], port, udpPort: stack.udpPort }];
    const endpoint = new Endpoint(stack, { addresses: ['127.0.0.1'], port: port + id, streams: 2, accept: [], peers });
    onTestFinished(() => endpoint.close());
    const [association] = await once(endpoint, 'association');
    const ies = samples.lab.peer(samples.node, id).configuration();
    expect(await ask(association, { type: 'XnSetupRequest', ies })).toBe('XnSetupResponse');
    return association;
  };
  const [flooder, honest] = [await neighbour(2), await neighbour(3)];

  const ids = (id: number) => ({ mNGRANnodeUEXnAPID: id, sNGRANnodeUEXnAPID: id });
  const faulty = (n: number): Uint8Array =>
    n % 2 ? Uint8Array.of(0, 0, 0, 9, n) : xnap.encode({ type: 'TraceStart', ies: ids(n) });
  const earned: string[] = [];
  let [sent, read, flooding] = [0, 0, true];
  flooder.on('message', (bytes) => earned.push(xnap.decode(bytes).type));
  gateway.on('passing', (pdu) => {
    if (pdu.sent || pdu.peer.port !== port + 2) return;
    read++;
    if (flooding) flooder.send(faulty(sent++), 0, 61);
  });
  while (sent < BACKLOG) flooder.send(faulty(sent++), 0, 61);
  await vi.waitUntil(() => read > BURST, { timeout: 30_000, interval: 1 });

  const before = read;
  for (let id = 0; id < HANDOVERS; id++) {
    const ies = aHandoverRequest(samples.node, { sourceNGRANnodeUEXnAPID: id });
    expect(await ask(honest, { type: 'HandoverRequest', ies })).toBe('HandoverRequestAcknowledge');
  }
  flooding = false;
  expect(read).toBeGreaterThan(before);

  await vi.waitUntil(() => read === sent && earned.length >= BURST && !node.busy, { timeout: 30_000 });
  expect(earned).toEqual(Array(BURST).fill('ErrorIndication'));
  expect((await node.totals()).unreportedErrors).toBe(sent - BURST);
  expect(faults).toEqual([]);
});
