/**
 * A UE's multicast sessions in an NG handover (TS 38.413 8.4.2.2). The SMF names those that the UE has joined, and the
 * source those that are active. XnAP, and so the context, has both in one list.
 */
import type * as Ng from '@xnplane/ngap';
import { same } from '@xnplane/ran';
import type * as Xn from '@xnplane/xnap';
import { toNgap, toXnap } from '../values/counterparts.ts';

const [AREA, ASSISTANCE] = ['MBSServiceArea', 'MBSAssistanceInformation'] as const;

/** XnAP's list holds no more. */
const MAX_SESSIONS = 256;

function sessionId({ tmgi, nid }: Ng.MBSSessionID): Xn.MBSSessionID {
  return nid === undefined ? { tmgi } : { tmgi, nid };
}

export function multicastOf(
  items: Ng.PDUSessionResourceSetupListHOReq,
  active: Ng.MBSActiveSessionInformationSourcetoTargetList = [],
): Xn.MBSSessionInformationList | undefined {
  const joined = items.flatMap((item) => item.handoverRequestTransfer.mbsSessionSetupRequestList ?? []);
  const named = [...joined, ...active].map(({ mbsSessionID }) => sessionId(mbsSessionID));
  const ids = named.filter((id, index) => named.findIndex((other) => same(other, id)) === index);
  if (ids.length === 0) return undefined;
  return ids.slice(0, MAX_SESSIONS).map((id) => {
    const isIt = ({ mbsSessionID }: { readonly mbsSessionID: Ng.MBSSessionID }): boolean =>
      same(sessionId(mbsSessionID), id);
    const [ofCore, ofSource] = [joined.find(isIt), active.find(isIt)];
    const flows = toXnap('MBSQoSFlowsToBeSetupList', 'MBSQoSFlowsToAddList', ofSource?.mbsQoSFlowsToBeSetupList);
    return {
      mbsSessionID: id,
      mbsAreaSessionID: ofSource?.mbsAreaSessionID ?? ofCore?.mbsAreaSessionID,
      activeMBSSessioInformation: flows && {
        mbsQoSFlowsToAddList: flows,
        mbsServiceArea: toXnap(AREA, AREA, ofSource?.mbsServiceArea),
      },
      mbsAssistanceInformation: toXnap(ASSISTANCE, ASSISTANCE, ofCore?.mbsAssistanceInformation),
    };
  });
}

/** Which unicast flows of a PDU session stand for multicast ones. */
export function associationsOf(
  joined: Ng.MBSSessionSetupRequestList = [],
): Xn.MBSSessionAssociatedInformation | undefined {
  const items = joined.flatMap(({ mbsSessionID, associatedMBSQosFlowSetupRequestList: flows }) => {
    const associatedQoSFlowInfoList = toXnap(
      'AssociatedMBSQosFlowSetupRequestList',
      'AssociatedQoSFlowInfoList',
      flows,
    );
    return associatedQoSFlowInfoList ? [{ mbsSessionID: sessionId(mbsSessionID), associatedQoSFlowInfoList }] : [];
  });
  return items.length > 0 ? items : undefined;
}

/** For the source's container. The MRBs and their progress are the host's to add. */
export function activeMulticast(
  stored: Xn.MBSSessionInformationList = [],
): Ng.MBSActiveSessionInformationSourcetoTargetList | undefined {
  const items = stored.flatMap(({ mbsSessionID, mbsAreaSessionID, activeMBSSessioInformation: active }) => {
    const flows = toNgap('MBSQoSFlowsToAddList', 'MBSQoSFlowsToBeSetupList', active?.mbsQoSFlowsToAddList);
    const mbsServiceArea = toNgap(AREA, AREA, active?.mbsServiceArea);
    return flows
      ? [{ mbsSessionID: sessionId(mbsSessionID), mbsAreaSessionID, mbsServiceArea, mbsQoSFlowsToBeSetupList: flows }]
      : [];
  });
  return items.length > 0 ? items : undefined;
}
