/** What a node keeps of a UE's multicast sessions (8.2.1.2, 9.2.1.36, 9.2.1.37). */
import type { Step } from '@xnplane/engine';
import {
  type Access,
  type CellName,
  cellName,
  type Session,
  type StoredIes,
  servingAccess,
  type UeContext,
} from '@xnplane/ran';
import type { MBSServiceAreaInformation, MBSSessionInformationItem } from '@xnplane/xnap';

/**
 * The MRBs, their progress and the MBS Area Session ID describe the node that the UE has left. The id is replaced by
 * that of the area which holds our cell, where the service area shows it.
 */
export function multicastToKeep(
  { mbsAreaSessionID, activeMBSSessioInformation: active, ...session }: MBSSessionInformationItem,
  cell: CellName,
  access: Access | undefined,
): MBSSessionInformationItem {
  if (active === undefined) return session;
  const { mbsMappingandDataForwardingRequestInfofromSource, ...activeMBSSessioInformation } = active;
  const holdsCell = ({ mbsServiceAreaCellList: cells, mbsServiceAreaTAIList: tais }: MBSServiceAreaInformation) =>
    cells?.some((nr) => cellName({ nr }) === cell) ||
    tais?.some(({ plmnID, tac }) => plmnID === access?.plmn && tac === access.tac);
  const area = active.mbsServiceArea?.locationdependent?.find((item) => holdsCell(item.mbsServiceAreaInformation));
  return { ...session, ...(area && { mbsAreaSessionID: area.mbsAreaSessionID }), activeMBSSessioInformation };
}

/** 9.2.1.36: the UE may have changed cells since its MBS Area Session ID was stored, so the service area decides anew. */
export function multicastToSend(step: Step, ue: UeContext): Pick<StoredIes, 'mbsSessionInformationList'> {
  const mbsSessionInformationList = ue.stored.mbsSessionInformationList?.map((item) => {
    if (!item.activeMBSSessioInformation?.mbsServiceArea?.locationdependent) return item;
    return { ...item, mbsAreaSessionID: multicastToKeep(item, ue.cell, servingAccess(step, ue)).mbsAreaSessionID };
  });
  return mbsSessionInformationList ? { mbsSessionInformationList } : {};
}

/** A multicast flow stays associated only with a unicast flow that the session still has. */
export function withoutLostAssociations(session: Session): Session {
  if (session.mbsSessionAssociatedInformation === undefined) return session;
  const { mbsSessionAssociatedInformation: given, ...rest } = session;
  const kept = given.flatMap((item) => {
    const associatedQoSFlowInfoList = item.associatedQoSFlowInfoList.filter((flow) =>
      session.qosFlowsToBeSetupList.some(({ qfi }) => qfi === flow.associatedUnicastQoSFlowIdentifier),
    );
    return associatedQoSFlowInfoList.length > 0 ? [{ ...item, associatedQoSFlowInfoList }] : [];
  });
  return kept.length > 0 ? { ...rest, mbsSessionAssociatedInformation: kept } : rest;
}
