import { Inject, Injectable } from '@nestjs/common';
import type { gateway as contract } from '@xnplane/contracts';
import { Gateway } from '@xnplane/gateway';
import { peerListsSchema } from '@xnplane/settings';

/** Takes the peers, accept list and AMFs of the store, which any api replica may bring, late or twice. */
@Injectable()
export class StoredPeers {
  private generation = 0;
  private revision = 0;
  private onKnown: () => void = () => {};
  private readonly known = new Promise<void>((resolve) => {
    this.onKnown = resolve;
  });

  constructor(@Inject(Gateway) private readonly gateway: Gateway) {}

  take({ generation, revision, json }: contract.SetPeersRequest): contract.SetPeersResponse {
    const isLater = generation > this.generation || (generation === this.generation && revision > this.revision);
    if (isLater && revision > 0) {
      if (json === undefined) return { wanted: true };
      this.gateway.setPeers(peerListsSchema.parse(JSON.parse(json)));
      this.generation = generation;
      this.revision = revision;
    }
    this.onKnown();
    return { wanted: false };
  }

  /** Says whether the store's lists are known within that time. */
  async knownWithin(ms: number): Promise<boolean> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<boolean>((resolve) => {
      timer = setTimeout(resolve, ms, false);
    });
    const known = await Promise.race([this.known.then(() => true), late]);
    clearTimeout(timer);
    return known;
  }
}
