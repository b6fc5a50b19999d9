import type { Passing } from '@xnplane/gateway';
import { Endpoint, type OpenStack } from '@xnplane/sctp';
import { type AmfPeer, SimulatedAmf } from '@xnplane/simulated-amf';

const PPID = 60;
const LOOPBACK = '127.0.0.1';

export interface AmfServer {
  readonly amf: SimulatedAmf;
  stop(): Promise<void>;
}

/** The simulated AMF on a loopback port. */
export function serveAmf(
  stack: OpenStack,
  port: number,
  hooks: { sent(pdu: Passing): void; fault(error: string): void },
): AmfServer {
  const amf = new SimulatedAmf();
  const endpoint = new Endpoint(stack, { addresses: [LOOPBACK], port, streams: 2, accept: [LOOPBACK], peers: [] });
  endpoint.on('association', (association) => {
    const peer: AmfPeer = {
      send(bytes, ueAssociated) {
        const [stream, local] = [ueAssociated ? 1 : 0, { address: LOOPBACK, port }];
        hooks.sent({ protocol: 'ngap', sent: true, local, peer: association.peer, stream, ppid: PPID, bytes });
        association.send(bytes, stream, PPID);
      },
    };
    association.once('close', () => amf.lose(peer));
    association.on('message', (bytes) => {
      try {
        amf.receive(peer, bytes);
      } catch (error) {
        hooks.fault(`the simulated AMF: ${error}`);
      }
    });
  });
  return { amf, stop: () => endpoint.close() };
}
