/** Ends what is under way on an interface, for Reset and for the end of the interface itself. */

import {
  type AbortReason,
  type Instance,
  internalMessage,
  type Ref,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import { type NodeName, recentHandovers } from '@xnplane/ran';
import { type Interface, interfacesOn } from './instances.ts';

/** What a release covers: one neighbour's machines on a TNL association, or without `neighbour` all of them. */
export interface Extent {
  readonly link: TnlAssociationId;
  readonly neighbour?: NodeName | undefined;
}

export function extentOf(step: Step, { link, neighbour }: Interface): Extent {
  return interfacesOn(step, link).every((one) => one.neighbour === neighbour) ? { link } : { link, neighbour };
}

/** This partition's machines within an extent that `wanted` picks. */
export function machinesIn(step: Step, { link, neighbour }: Extent, wanted: (one: Instance) => boolean): Ref[] {
  return step.refs(link).filter((ref) => {
    const one = step.instance(ref) as Instance;
    return (neighbour === undefined || one.neighbour === neighbour) && wanted(one);
  });
}

/** Aborts this partition's machines within an extent, but for those of the kinds named. */
export function abortAll(step: Step, extent: Extent, reason: AbortReason, spared: readonly string[] = []): void {
  for (const ref of machinesIn(step, extent, (one) => !spared.includes(one.machine))) step.abort(ref, reason);
}

export function uePartitions(step: Step): ReturnType<Step['topology']['all']> {
  return step.topology.all('mobility', 'dual-connectivity');
}

export const interfaceGone = internalMessage<Extent>('interface-gone', (extent, step) =>
  abortAll(step, extent, 'link-lost'),
);

export const neighbourGone = internalMessage<NodeName>('neighbour-gone', (name, step) => {
  recentHandovers(step, ({ neighbour }) => neighbour === name);
});

/** The machine of Xn Setup lives as long as its TNL association. */
export const SETUP_MACHINE = 'xn-setup';
