/**
 * RAN Paging and RAN Multicast Group Paging (TS 38.423 8.2.5, 8.2.11).
 *
 *   RAN PAGING | RAN MULTICAST GROUP PAGING ──▶     to each neighbour that serves a part of the area
 */
import { command, Rejection, type Step } from '@xnplane/engine';
import { partitionOfUe, plmnIdentity, requireLink, requireUe, servingAccess, ueIdSchema } from '@xnplane/ran';
import { type Outbound, xnapIes, xnapValue } from '@xnplane/signalling';
import type { RANPagingArea } from '@xnplane/xnap';
import { z } from 'zod';
import { areaSchema, neighboursIn, ownCellsIn, pagingArea, type Usable } from './area.ts';
import { restrictionsOf, usableForGroup, usableUnder } from './audience.ts';
import { pagingIesOf } from './core-assistance.ts';
import { identityIndex, type Paged } from './host-contract.ts';

function page<Name extends 'RANPaging' | 'RANMulticastGroupPaging'>(
  step: Step,
  area: RANPagingArea,
  usable: Usable,
  type: Name,
  ies: Outbound<Name>,
): Paged {
  const neighbours = neighboursIn(step, area, usable);
  for (const neighbour of neighbours) step.sendOn(requireLink(step, neighbour), type, ies);
  return { result: 'paged', neighbours, cells: ownCellsIn(step, area, usable) };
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
    const context = requireUe(step, ue);
    const { suspension } = context;
    if (suspension === undefined) throw new Rejection('wrong-state', `${ue} is not inactive`);
    const ranPagingArea = pagingArea(area, servingAccess(step, context)?.plmn ?? context.guami.plmnID);
    const mrl = restrictionsOf(step, context);
    const pniNpnInformation = mrl?.npnMobilityInformation?.pniNpnMobilityInformation;
    const assistance = {
      ...(pniNpnInformation && { npnPagingAssistanceInformation: { pniNpnInformation } }),
      ...ies?.assistanceDataForRANPaging,
    };
    return page(step, ranPagingArea, usableUnder(mrl), 'RANPaging', {
      ueIdentityIndexValue: { indexLength10 },
      ueranPagingIdentity: { iRNTIFull: suspension.iRnti },
      pagingDRX: drx,
      pagingPriority: priority,
      ...pagingIesOf(context.fromAmf),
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
    const multicastRANPagingArea = pagingArea(area, plmnIdentity(step.config.node.plmn));
    const occasions = new Map(members.map((member) => [`${member.identityIndex}/${member.drx}`, member]));
    return page(step, multicastRANPagingArea, usableForGroup(session), 'RANMulticastGroupPaging', {
      mbsSessionID: session,
      ueIdentityIndexListMBSGroupPaging: [...occasions.values()].map(({ identityIndex: index, drx }) => ({
        ueIdentityIndexListMBSGroupPagingValue: { ueIdentityIndexValueMBSGroupPaging: index },
        pagingDRX: drx,
      })),
      multicastRANPagingArea,
    });
  },
});
