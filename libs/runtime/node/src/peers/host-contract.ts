import { indication, type Outcome } from '@xnplane/engine';
import { amfSchema, networkSchema, type PeerLists, peerSchema } from '@xnplane/settings';
import { z } from 'zod';

export const peerAddressSchema = peerSchema.pick({ address: true, port: true });
export const amfAddressSchema = amfSchema.pick({ address: true, port: true });
export const acceptSchema = z.strictObject({ network: networkSchema });

export interface ListsOutcome extends Outcome {
  readonly result: 'changed' | 'unchanged';
}

export interface ListsInForce extends Outcome, PeerLists {}

/** The peers, the accept list or the AMFs have changed. `getPeers` gives them. */
export const peersChanged = indication<Record<string, never>>('peersChanged');
