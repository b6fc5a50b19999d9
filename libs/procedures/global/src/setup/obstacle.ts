/** Why Xn is not set up with a peer that this node dials, for the operator. */
import type { Step } from '@xnplane/engine';
import type { NodeName } from '@xnplane/ran';
import type { Cause } from '@xnplane/xnap';
import { refusals } from './refusals.ts';
import { removalAt } from './removed-interfaces.ts';

export type SetupObstacle =
  | { readonly kind: 'barred' | 'removed'; readonly neighbour: NodeName }
  | { readonly kind: 'refused'; readonly cause: Cause | undefined };

export function setupObstacle(
  step: Pick<Step, 'get' | 'config'>,
  address: string,
  port: number,
): SetupObstacle | undefined {
  const origin = `${address} ${port}`;
  const instances = step.config.ranSharing.find((peer) => peer.address === address)?.interfaceInstances ?? [];
  const records = [origin, ...instances.map((instance) => `${origin} ${instance}`)].map((key) =>
    step.get(refusals, key),
  );
  const refusal = records.find((record) => record?.count);
  const removal = removalAt(step, origin);
  if (removal?.status === 'bar') return { kind: 'barred', neighbour: removal.neighbour };
  // A refusal is the newer fact, since a removal resets the count.
  if (refusal) return { kind: 'refused', cause: refusal.cause };
  return removal && { kind: 'removed', neighbour: removal.neighbour };
}
