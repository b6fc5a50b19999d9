/** In a single process, does for its one gateway what the coordinator does for those of a cluster. */
import type { Gateway, PeerTransport } from '@xnplane/gateway';
import { type DialRequest, readDialRequests, readDialRevision, readLiveGateways } from '@xnplane/ran';
import type { LocalNode } from '../local-node.ts';
import { announcementOf } from './gateway-plan.ts';
import { leadsToSame } from './planning.ts';

const CHECK_MS = 250;

/** Tells the procedures of the gateway, and has it dial what they request. The result ends that. */
export function coordinateOwnGateway(node: LocalNode, gateway: Gateway): () => void {
  const { identity, epoch, stack } = gateway;
  const announcement = announcementOf({ ...identity, epoch, udpPort: stack.udpPort || undefined });
  node.submit(announcement);
  let revision: number | undefined = 0;
  let dials = new Map<string, DialRequest & PeerTransport>();
  const check = async (): Promise<void> => {
    // A store in Redis may have lost its data.
    if ((await readLiveGateways(node)).length === 0) {
      node.submit(announcement);
      revision = undefined;
    }
    const latest = await readDialRevision(node);
    if (latest === revision) return;
    const requests = await readDialRequests(node);
    revision = latest;
    dials = new Map(
      requests.flatMap((request) => {
        const before = dials.get(request.id);
        const transport = before && leadsToSame(before, request) ? before : gateway.transportOf(request.via);
        const isOurs = (request.gateway ?? identity.name) === identity.name;
        return transport && isOurs ? [[request.id, { ...transport, ...request }] as const] : [];
      }),
    );
    gateway.setRequests([...dials.values()]);
  };
  // A store that does not answer says so by itself, and the next check tries again.
  const timer = setInterval(() => check().catch(() => {}), CHECK_MS).unref();
  return () => clearInterval(timer);
}
