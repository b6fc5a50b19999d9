/** How a later message updates the IEs that an earlier one stored. */

import { pick, sameSlice } from '@xnplane/ran';
import type {
  MRDCResourceCoordinationInfo,
  QoSFlowLevelQoSParameters,
  SNodeModificationRequest,
  UESliceMaximumBitRateList,
} from '@xnplane/xnap';
import { type Drb, type SessionPart, STORED, STORED_OF_DRB, STORED_OF_SESSION, type Stored } from './configuration.ts';
import { present, unlessEmpty } from './lists.ts';

/** 8.3.1.2: the UL and the DL Coordination Information each hold until they are sent anew, and only the UL's is mandatory. */
export function coordinationAfter(
  before: MRDCResourceCoordinationInfo | undefined,
  update: MRDCResourceCoordinationInfo | undefined,
): MRDCResourceCoordinationInfo | undefined {
  if (!before || !update) return update ?? before;
  const old = before.ngRANNodeResourceCoordinationInfo;
  const { nrResourceCoordinationInfo: nr, eutraResourceCoordinationInfo: eutra } =
    update.ngRANNodeResourceCoordinationInfo;
  const kept = present({
    dlCoordinationInfo: (nr ? old.nrResourceCoordinationInfo : old.eutraResourceCoordinationInfo)?.dlCoordinationInfo,
  });
  if (nr)
    return {
      ngRANNodeResourceCoordinationInfo: { nrResourceCoordinationInfo: { ...nr, ...(!nr.dlCoordinationInfo && kept) } },
    };
  if (!eutra) return update;
  return {
    ngRANNodeResourceCoordinationInfo: {
      eutraResourceCoordinationInfo: { ...eutra, ...(!eutra.dlCoordinationInfo && kept) },
    },
  };
}

/** 9.2.3.167: maxnoofSMBR. */
const MAX_SLICE_RATES = 8;

/** 8.3.3.2: the rate is replaced slice by slice. */
function sliceRatesAfter(
  before: UESliceMaximumBitRateList = [],
  update: UESliceMaximumBitRateList,
): UESliceMaximumBitRateList {
  const kept = before.filter((old) => !update.some(({ sNSSAI }) => sameSlice(sNSSAI, old.sNSSAI)));
  return [...kept, ...update].slice(-MAX_SLICE_RATES);
}

export function storedAfter(stored: Stored, request: Partial<SNodeModificationRequest>): Stored {
  const {
    ueContextInfoSNModRequest: context,
    managementBasedMDTPLMNModificationList: mdtPlmns,
    sNGRANnodeUESliceMBR: sliceRates,
  } = request;
  return {
    ...stored,
    // A NID names a network only beside the PLMN with which it came.
    ...(request.selectedPLMN !== undefined && { selectedNID: undefined }),
    ...pick(request as Stored, STORED),
    ...present({
      ueSecurityCapabilities: context?.ueSecurityCapabilities,
      indexToRatFrequSelectionPriority: context?.indexToRatFrequencySelectionPriority,
      sNGRANnodeUESliceMBR: sliceRates && sliceRatesAfter(stored.sNGRANnodeUESliceMBR, sliceRates),
      mrDCResourceCoordinationInfo: coordinationAfter(
        stored.mrDCResourceCoordinationInfo,
        request.mrDCResourceCoordinationInfo,
      ),
    }),
    ...(mdtPlmns && { managementBasedMDTPLMNList: mdtPlmns.length > 0 ? mdtPlmns : undefined }),
  };
}

/** The part, with what these items of a message say of its session. */
export function withSessionIes(part: SessionPart, ...items: readonly (object | undefined)[]): SessionPart {
  const stored = unlessEmpty(
    Object.assign(
      {},
      part.stored,
      ...items.map((item) => pick((item ?? {}) as NonNullable<SessionPart['stored']>, STORED_OF_SESSION)),
    ),
  );
  return stored ? { ...part, stored } : part;
}

type DrbItem = Drb['stored'] & { readonly drbID: number; readonly drbQoS?: QoSFlowLevelQoSParameters | undefined };

/** The DRB, with what the items of a request and of its answer say of it. */
export function withDrbIes(drb: Drb, ...items: readonly (DrbItem | undefined)[]): Drb {
  const { stored: before, ...rest } = drb;
  let stored = { ...before };
  for (const item of items.flatMap((one) => one ?? []))
    stored = {
      ...stored,
      ...(item.pdcpDuplicationConfiguration === 'de-configured' && {
        duplicationActivation: undefined,
        rlcDuplicationInformation: undefined,
      }),
      ...pick(item, STORED_OF_DRB),
      ...(item.drbQoS && { pduSetQoSParameters: item.drbQoS.pduSetQoSParameters }),
    };
  return unlessEmpty(stored) ? { ...rest, stored: present(stored) } : rest;
}
