import type { Step } from '@xnplane/engine';
import type { SupportedTAList } from '@xnplane/ngap';
import { networksOfArea, ownAreas, slicesOf } from '@xnplane/ran';

/** The tracking areas that the node serves now, each with the networks that its cells broadcast and its slices. */
export function supportedAreas(step: Step): SupportedTAList {
  return ownAreas(step).trackingAreas.map(({ tac }) => {
    const taiSliceSupportList = slicesOf(step, tac).map((sNSSAI) => ({ sNSSAI }));
    return {
      tac,
      broadcastPLMNList: networksOfArea(step, tac).map(({ plmn, nid }) => ({
        plmnIdentity: plmn,
        taiSliceSupportList,
        npnSupport: nid === undefined ? undefined : { snpn: nid },
      })),
    };
  });
}
