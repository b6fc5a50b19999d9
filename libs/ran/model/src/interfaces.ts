/** The Xn interfaces of a TNL association: one, or in RAN sharing several. */
import { type Step, sharedTable, type TnlAssociationId } from '@xnplane/engine';
import type { NodeName } from './names.ts';

export interface Interface {
  readonly link: TnlAssociationId;
  readonly neighbour: NodeName;
  readonly instance?: number | undefined;
}

/** By TNL association, in the order of their setup. The table is shared, because the UE partitions need it for a Reset. */
export const interfaces = sharedTable<readonly Interface[]>('interfaces');

export function interfacesOn(step: Step, link: TnlAssociationId): readonly Interface[] {
  return step.get(interfaces, link) ?? [];
}

/** The interface that a message is for. An interface that was set up without an indication takes any. */
export function interfaceOf(step: Step, link: TnlAssociationId, instance: number | undefined): Interface | undefined {
  const all = interfacesOn(step, link);
  return (
    all.find((one) => one.instance === instance) ??
    (instance === undefined ? all[0] : all.find((one) => one.instance === undefined))
  );
}
