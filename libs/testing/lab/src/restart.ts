import type { LinkEvent } from '@xnplane/engine';
import type { LabNode, LabNodeOptions } from './lab-node.ts';

/** Stops a node's engine and starts another on the same store, as a replica that takes over. Its TNL associations stay. */
export async function restart(node: LabNode, whileDown?: () => void, options: LabNodeOptions = {}): Promise<void> {
  await node.local.stop();
  whileDown?.();
  await node.start(options);
}

/** Makes the node's next TNL association come up as one that is older than its store. */
export function markNextLinkResync(node: LabNode): void {
  const { local } = node;
  const receive = local.receive.bind(local);
  local.receive = (event: LinkEvent): void => {
    local.receive = receive;
    receive(event.kind === 'link-up' ? { ...event, resync: true } : event);
  };
}
