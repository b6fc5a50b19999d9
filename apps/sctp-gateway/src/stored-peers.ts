import { Inject, Injectable } from '@nestjs/common';
import type { gateway as contract } from '@xnplane/contracts';
import { Gateway } from '@xnplane/gateway';
import { peerListsSchema } from '@xnplane/settings';

/** Takes the peers, accept list and AMFs of the store, which any api replica may bring, late or twice. */
@Injectable()
export class StoredPeers {
  /** Whether an api replica has brought them, or has said that the store has none. */
  known = false;
  private generation = 0;
  private revision = 0;

  constructor(@Inject(Gateway) private readonly gateway: Gateway) {}

  take({ generation, revision, json }: contract.SetPeersRequest): contract.SetPeersResponse {
    const isLater = generation > this.generation || (generation === this.generation && revision > this.revision);
    if (isLater && revision > 0) {
      if (json === undefined) return { wanted: true };
      this.gateway.setPeers(peerListsSchema.parse(JSON.parse(json)));
      this.generation = generation;
      this.revision = revision;
    }
    this.known = true;
    return { wanted: false };
  }
}
