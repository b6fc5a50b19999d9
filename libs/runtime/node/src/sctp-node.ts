import { Gateway } from '@xnplane/gateway';
import type { Config } from '@xnplane/settings';
import { LocalNode, type LocalNodeOptions } from './local-node.ts';
import { peersChanged } from './peers/host-contract.ts';
import { coordinateOwnGateway } from './peers/own-gateway.ts';
import { readLists } from './peers/stored-lists.ts';

export interface SctpNode {
  readonly node: LocalNode;
  readonly gateway: Gateway;
  /** Gives the gateway the peers that the store has. */
  followPeers(): Promise<void>;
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
  storage?: Pick<LocalNodeOptions, 'store' | 'startEngine'>,
): Promise<SctpNode> {
  const gateway = await Gateway.create(config);
  const node = await LocalNode.start({ config, wire: gateway, onDeadLetter, onHostEvent, observer, ...storage });
  gateway.on('event', (event) => node.receive(event));
  const followPeers = async (): Promise<void> => {
    const stored = await readLists(node);
    if (stored) gateway.setPeers(stored.current);
  };
  node.listen(({ name }) => {
    // Only Redis can fail to answer, and its return is followed by another reading.
    if (name === peersChanged.name) followPeers().catch(() => {});
  });
  let stopCoordinating: (() => void) | undefined;
  return {
    node,
    gateway,
    followPeers,
    start() {
      gateway.start();
      stopCoordinating = coordinateOwnGateway(node, gateway);
    },
    async stop() {
      stopCoordinating?.();
      await node.idle();
      await gateway.stop();
      await node.stop();
    },
  };
}
