/** Joins a neighbour to an SCTP association. */
import type { ProbeSettings } from '@xnplane/probe';
import { type Association, Endpoint } from '@xnplane/sctp';
import { Neighbour } from './neighbour.ts';
import type { Scenario } from './scenario/steps.ts';

const XNAP_PPID = 61;
const STREAMS = 8;

/** With `accept` it listens on the local address for those networks. Without, it dials the node. */
export function openEndpoint({ stack, local, node }: ProbeSettings, accept?: readonly string[]): Endpoint {
  return new Endpoint(stack, {
    addresses: [local.address],
    port: local.port,
    streams: STREAMS,
    accept: accept ?? [],
    peers: accept ? [] : [{ addresses: [node.address], port: node.port, udpPort: node.udpPort }],
  });
}

export function neighbourOn(
  association: Association,
  settings: ProbeSettings,
  scenario: Scenario,
  { listens = false, onCongestion }: { listens?: boolean; onCongestion?: () => void },
): Neighbour {
  const { local, onMessage } = settings;
  const { peer, streams } = association;
  const now = (): number => performance.timeOrigin + performance.now();
  const send = (bytes: Uint8Array, stream: number): void => {
    onMessage?.({ time: now(), from: local, to: peer, stream, ppid: XNAP_PPID, bytes });
    if (!association.send(bytes, stream, XNAP_PPID)) onCongestion?.();
  };
  const neighbour = new Neighbour({ streams, send }, settings, scenario, listens);
  association.on('message', (bytes, stream, ppid) => {
    onMessage?.({ time: now(), from: peer, to: local, stream, ppid, bytes });
    neighbour.receive(bytes);
  });
  association.once('close', () => neighbour.close());
  return neighbour;
}
