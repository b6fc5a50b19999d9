import type { BitString } from '@xnplane/aper';
import { ownedTable, type Step } from '@xnplane/engine';
import type { UPTransportLayerInformation } from '@xnplane/xnap';
import ipaddr from 'ipaddr.js';

/** Counts the GTP-U tunnel endpoints that the node has given out. */
export const TUNNELS = 'tunnels';

const tunnels = ownedTable<true>('tunnel');

export function transportAddress(address: string): BitString {
  const bytes = Uint8Array.from(ipaddr.parse(address).toByteArray());
  return { bytes, length: bytes.length * 8 };
}

/** The tunnel endpoints of one machine. Keep `teids` in its state, and free them in its `exit`. */
export class TunnelAllocator {
  readonly teids: number[] = [];
  private readonly step: Step;
  private address: BitString | undefined;

  constructor(step: Step) {
    this.step = step;
  }

  allocate(): UPTransportLayerInformation {
    const { step } = this;
    const gtpTeid = step.store.nextId('teid', (id) => step.get(tunnels, `${id}`) !== undefined);
    step.put(tunnels, `${gtpTeid}`, true);
    step.store.count(TUNNELS, 1);
    this.teids.push(gtpTeid);
    this.address ??= transportAddress(step.config.userPlane.address);
    return { gtpTunnel: { tnlAddress: this.address, gtpTeid } };
  }
}

/** In the partition that allocated them, each once. */
export function freeTunnels(step: Step, teids: readonly number[]): void {
  for (const teid of teids) step.remove(tunnels, `${teid}`);
  if (teids.length > 0) step.store.count(TUNNELS, -teids.length);
}
