/** Stands in for what a cluster's gateways tell the procedures, and shows what the procedures ask them to dial. */
import { internalMessage } from '@xnplane/engine';
import { type LiveGateway, setLiveGateways } from '@xnplane/ran';

export const gatewaysSet = internalMessage<readonly LiveGateway[]>('lab-gateways', (live, step) =>
  setLiveGateways(step, live),
);

/** Gateway `gN`, at 127.0.1.N. */
export function aGateway(number: number, changes: Partial<LiveGateway> = {}): LiveGateway {
  return { name: `g${number}`, epoch: `run${number}`, addresses: [`127.0.1.${number}`], xnPort: 38422, ...changes };
}
