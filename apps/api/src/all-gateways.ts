/** The calls that ask every gateway, and join their answers. */
import { type ClientReadableStream, Metadata, status } from '@grpc/grpc-js';
import type { gateway as contract } from '@xnplane/contracts';
import { called, type Replica, type Replicas, RpcError } from '@xnplane/grpc';

export const GATEWAY_CALL_MS = 2000;
/** Once one gateway has answered, a frozen one is waited for this long. */
const OTHERS_MS = 300;
/** A watch takes in a gateway that is new, or back, this soon. */
const REWATCH_MS = 100;

type Gateways = Pick<Replicas<contract.GatewayServiceClient>, 'all'>;

/** Each gateway lists every entry. What counts is the word of the one that has got furthest with it. */
export async function listDials(gateways: Gateways): Promise<contract.Dial[]> {
  const best = new Map<string, contract.Dial>();
  const progress = ({ link, cause, remote }: contract.Dial): number => (link ? 3 : cause ? 2 : remote ? 1 : 0);
  const deadline = Date.now() + GATEWAY_CALL_MS;
  const calls = gateways.all.map(async ({ client }) => {
    const { dials } = await called<contract.ListDialsResponse>((done) =>
      client.listDials({}, new Metadata(), { deadline }, done),
    );
    const seen = new Map<string, number>();
    for (const dial of dials) {
      // Two entries may have one name, and differ in their UDP port.
      const name = `${dial.protocol} ${dial.peer}`;
      seen.set(name, (seen.get(name) ?? 0) + 1);
      const key = `${name} ${seen.get(name)}`;
      const other = best.get(key);
      if (other === undefined || progress(dial) > progress(other)) best.set(key, dial);
    }
  });
  await Promise.any(calls).catch(() => {
    throw new RpcError(status.UNAVAILABLE, 'the gateway does not answer');
  });
  await Promise.race([Promise.allSettled(calls), new Promise((resolve) => setTimeout(resolve, OTHERS_MS).unref())]);
  return [...best.values()];
}

/** The watch ends when it has lost its last gateway. The result cancels it. */
export function watchGateways(
  gateways: Gateways,
  onPdu: (pdu: contract.WatchResponse) => void,
  onEnd: (error: Error) => void,
): () => void {
  const calls = new Map<Replica<contract.GatewayServiceClient>, ClientReadableStream<contract.WatchResponse>>();
  const watch = (replica: Replica<contract.GatewayServiceClient>): void => {
    const call = replica.client.watch({}).on('data', onPdu);
    calls.set(replica, call);
    call.on('error', (error) => {
      if (calls.delete(replica) && calls.size === 0) end(error);
    });
  };
  const timer = setInterval(() => {
    for (const replica of gateways.all) if (!calls.has(replica) && replica.connected) watch(replica);
    if (calls.size === 0) end(new RpcError(status.UNAVAILABLE, 'the gateway does not answer'));
  }, REWATCH_MS);
  const cancel = (): void => {
    clearInterval(timer);
    const open = [...calls.values()];
    calls.clear();
    for (const call of open) call.cancel();
  };
  const end = (error: Error): void => {
    cancel();
    onEnd(error);
  };
  gateways.all.forEach(watch);
  return cancel;
}
