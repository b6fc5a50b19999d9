import type { Journal } from '@xnplane/engine';
import { watchGateway } from '@xnplane/gateway';
import type { Backend } from '@xnplane/host';
import { peerStatuses } from '../peers/status.ts';
import type { SctpNode } from '../sctp-node.ts';

/** A node in this process, whose host events go into `journal`. */
export function localBackend({ node, gateway }: SctpNode, journal: Journal): Backend {
  return {
    config: node.config,
    application: node.application,
    history: node.history,
    journal,
    store: node,
    submit: (addressed, repeatable, traceparent) =>
      node.submit(
        addressed,
        repeatable && 'command' in addressed.task ? addressed.task.command : undefined,
        traceparent,
      ),
    peers: () => peerStatuses(gateway.dialStatus(), node, node.config),
    watch: (onPdu) => watchGateway(gateway, onPdu),
  };
}
