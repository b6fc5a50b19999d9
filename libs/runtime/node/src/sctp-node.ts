import { Gateway } from '@xnplane/gateway';
import type { Config } from '@xnplane/settings';
import { LocalNode, type LocalNodeOptions } from './local-node.ts';
import { peersChanged } from './peers/host-contract.ts';
import { readLists } from './peers/stored-lists.ts';

export interface SctpNode {
  readonly node: LocalNode;
  readonly gateway: Gateway;
  /** Listens and dials. Attach listeners to the node and the gateway first. */
  start(): void;
  stop(): Promise<void>;
}

/** A whole node in one process: the gateway, joined directly to the procedures. */
export async function createSctpNode(
  config: Config,
  onDeadLetter: LocalNodeOptions['onDeadLetter'],
  onHostEvent?: LocalNodeOptions['onHostEvent'],
  observer?: LocalNodeOptions['observer'],
): Promise<SctpNode> {
  const gateway = await Gateway.create(config);
  const node = await LocalNode.start({ config, wire: gateway, onDeadLetter, onHostEvent, observer });
  gateway.on('event', (event) => node.receive(event));
  node.listen(({ name }) => {
    if (name === peersChanged.name) void readLists(node).then((stored) => stored && gateway.setPeers(stored.current));
  });
  return {
    node,
    gateway,
    start: () => gateway.start(),
    async stop() {
      await node.idle();
      await gateway.stop();
      await node.stop();
    },
  };
}
