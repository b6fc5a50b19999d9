import type { Ref } from '@xnplane/engine';
import type { NodeName } from './names.ts';

/** At the master: one of a UE's secondary nodes, as the other families see it. */
export interface SecondaryLeg {
  readonly ref: Ref;
  readonly neighbour: NodeName;
}
