/**
 * RAN Paging and RAN Multicast Group Paging (TS 38.423 8.2.5, 8.2.11).
 *
 *   RAN PAGING | RAN MULTICAST GROUP PAGING ──▶     to each neighbour that serves a part of the area
 */
import { command, indication, Rejection, receiver, type Step } from '@xnplane/engine';
import { type CellName, type NodeName, partitionOfUe, requireLink, requireUe, ueIdSchema } from '@xnplane/ran';
import { xnapIes, xnapValue } from '@xnplane/signalling';
import type { Messages, RANMulticastGroupPaging, RANPaging, RANPagingArea } from '@xnplane/xnap';
import { z } from 'zod';
import { areaSchema, neighboursIn, ownCellsIn, pagingArea } from './area.ts';

/** The UE Identity Index Value of TS 38.304 7.1. */
const identityIndex = z.int().min(0).max(1023);

interface Paged {
  readonly result: 'paged';
  readonly neighbours: readonly NodeName[];
  /** Our own part of the area, which is the host's to page. */
  readonly cells: readonly CellName[];
}

function page<Name extends 'RANPaging' | 'RANMulticastGroupPaging'>(
  step: Step,
  area: RANPagingArea,
  type: Name,
  ies: Messages[Name],
): Paged {
  const neighbours = neighboursIn(step, area);
  for (const neighbour of neighbours) step.sendOn(requireLink(step, neighbour), type, ies);
  return { result: 'paged', neighbours, cells: ownCellsIn(step, area) };
}

export const pageUe = command({
  name: 'pageUe',
  input: z.strictObject({
    ue: ueIdSchema,
    area: areaSchema,
    identityIndex,
    drx: xnapValue('PagingDRX'),
    priority: xnapValue('PagingPriority').optional(),
    ies: xnapIes('RANPaging').optional(),
  }),
  partition: partitionOfUe,
  run({ ue, area, identityIndex: indexLength10, drx, priority, ies }, step) {
    const { suspension, stored } = requireUe(step, ue);
    if (suspension === undefined) throw new Rejection('wrong-state', `${ue} is not inactive`);
    const ranPagingArea = pagingArea(step, area);
    const pniNpnInformation = stored.mrl?.npnMobilityInformation?.pniNpnMobilityInformation;
    const assistance = {
      ...(pniNpnInformation && { npnPagingAssistanceInformation: { pniNpnInformation } }),
      ...ies?.assistanceDataForRANPaging,
    };
    return page(step, ranPagingArea, 'RANPaging', {
      ueIdentityIndexValue: { indexLength10 },
      ueranPagingIdentity: { iRNTIFull: suspension.iRnti },
      pagingDRX: drx,
      pagingPriority: priority,
      ...ies,
      assistanceDataForRANPaging: Object.keys(assistance).length > 0 ? assistance : undefined,
      ranPagingArea,
    });
  },
});

export const pageMulticastGroup = command({
  name: 'pageMulticastGroup',
  input: z.strictObject({
    session: xnapValue('MBSSessionID'),
    area: areaSchema,
    /** The paging occasions of the UEs that have joined. */
    members: z.array(z.strictObject({ identityIndex, drx: xnapValue('UESpecificDRX').optional() })).min(1),
  }),
  partition: ({ session }, topology) => topology.byKey('global', `${session.tmgi}`),
  run({ session, area, members }, step) {
    const multicastRANPagingArea = pagingArea(step, area);
    const occasions = new Map(members.map((member) => [`${member.identityIndex}/${member.drx}`, member]));
    return page(step, multicastRANPagingArea, 'RANMulticastGroupPaging', {
      mbsSessionID: session,
      ueIdentityIndexListMBSGroupPaging: [...occasions.values()].map(({ identityIndex: index, drx }) => ({
        ueIdentityIndexListMBSGroupPagingValue: { ueIdentityIndexValueMBSGroupPaging: index },
        pagingDRX: drx,
      })),
      multicastRANPagingArea,
    });
  },
});

interface Requested<Paging> {
  readonly neighbour: NodeName;
  /** Our cells in the area that are switched on. Without any, the host is not told. */
  readonly cells: readonly CellName[];
  readonly paging: Paging;
}

export const pagingRequested = indication<Requested<RANPaging>>('pagingRequested');
export const multicastPagingRequested = indication<Requested<RANMulticastGroupPaging>>('multicastPagingRequested');

export const pagingReceived = receiver('RANPaging', ({ neighbour, ies: paging }, step) => {
  const cells = ownCellsIn(step, paging.ranPagingArea);
  // The identity has criticality ignore, but there is nobody to page without it.
  if (cells.length > 0 && paging.ueranPagingIdentity) step.tell(pagingRequested, { neighbour, cells, paging });
});

export const multicastPagingReceived = receiver('RANMulticastGroupPaging', ({ neighbour, ies: paging }, step) => {
  const cells = ownCellsIn(step, paging.multicastRANPagingArea);
  if (cells.length > 0) step.tell(multicastPagingRequested, { neighbour, cells, paging });
});
