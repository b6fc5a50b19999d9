/** What the coordination of cell resources asks and tells the host, and what its command takes. */

import { indication, question } from '@xnplane/engine';
import { type CellName, cellNameSchema, type NodeName, nodeNameSchema } from '@xnplane/ran';
import { xnapIes, xnapValue } from '@xnplane/signalling';
import type { DataTrafficResourceIndication, ProtectedEUTRAResourceIndication } from '@xnplane/xnap';
import { z } from 'zod';
import type { Allocation } from './allocation.ts';

export interface SharedResources {
  readonly neighbour: NodeName;
  readonly group: number;
  readonly cells: readonly CellName[];
  /** As the neighbour sent it. */
  readonly resources: DataTrafficResourceIndication;
  /** With what earlier messages left unchanged and, at a gNB, with the protected resources. */
  readonly eutraAllocation: Allocation;
  /** At a gNB: those of the ng-eNB's cells. */
  readonly protectedResources: readonly ProtectedEUTRAResourceIndication[];
}

const resources = xnapValue('DataTrafficResourceIndication');
const cells = z.array(cellNameSchema).max(16384).default([]);

/** The host answers with the allocation that it intends, for its own `cells`. If it is late, the neighbour's is agreed to. */
export const shareCellResources = question<SharedResources>()(
  'shareCellResources',
  z.strictObject({ resources, cells }),
);
export type IntendedResources = z.output<typeof shareCellResources.answer>;

/** At the node that was asked, with the allocation that it answered. */
export const cellResourcesShared = indication<SharedResources & { readonly answered: DataTrafficResourceIndication }>(
  'cellResourcesShared',
);

export const coordinationInput = z.strictObject({
  neighbour: nodeNameSchema,
  /** In RAN sharing, where the neighbour has several Xn interfaces. */
  interfaceInstance: z.int().min(0).max(255).optional(),
  group: xnapValue('SpectrumSharingGroupID'),
  resources,
  /** Our own, and from a gNB also the ng-eNB's. */
  cells,
  ies: xnapIes('EUTRANRCellResourceCoordinationRequest').optional(),
});
export type Coordination = z.output<typeof coordinationInput>;
