/** The IEs that tie an answer, or an ERROR INDICATION, to the message that caused it. */

import type {
  ErrorIndication,
  HandoverRequest,
  ODSIB1ConfigurationProvisionRequest,
  SNodeAdditionRequest,
} from '@xnplane/xnap';
import type { AnyMessageName } from '../routing/protocols.ts';
import { wasReceived } from './abstract-syntax.ts';
import type { Fields } from './shapes.ts';
import { xnapShapes } from './xnap-conditions.ts';

/**
 * 9.1.3.12: Old is the id of the handover's source, of the S-node, or of the node that gives DRBs away.
 * The standard does not assign the ids of LTM and IAB. Node 1 and the F1-terminating donor count as sources here.
 */
const OLD_IDS = [
  'sourceNGRANnodeUEXnAPID',
  'oldNGRANnodeUEXnAPID',
  'sNGRANnodeUEXnAPID',
  'ngranNode1ID',
  'f1TerminatingIABDonorUEXnAPID',
];
const NEW_IDS = [
  'targetNGRANnodeUEXnAPID',
  'newNGRANnodeUEXnAPID',
  'mNGRANnodeUEXnAPID',
  'ngranNode2ID',
  'nonF1TerminatingIABDonorUEXnAPID',
];

const REPEATED_IN_ANSWERS: ReadonlySet<string> = new Set([
  ...OLD_IDS,
  ...NEW_IDS,
  'ngranNode1MeasurementID',
  'ngranNode2MeasurementID',
  'ngRANnode1CellID',
  'ngRANnode2CellID',
  'activationIDforCellActivation',
  'interfaceInstanceIndication',
  // NGAP's answers repeat no more than these.
  'amfUENGAPID',
  'ranUENGAPID',
]);

const PARALLEL = ['choinformationReq', 'ltmHandoverInformationRequest'];

/** What an answer repeats under another name, or only in some cases. `received` still has the IEs that were not understood. */
const RENAMED: { readonly [Name in AnyMessageName]?: (ies: Fields, received: Fields) => Fields } = {
  // 8.2.1.3: preparations that run in parallel are told apart by their cell.
  HandoverRequest: (ies: Partial<HandoverRequest>, received) =>
    PARALLEL.some((key) => wasReceived(xnapShapes.ofMessage('HandoverRequest'), received, key))
      ? { requestedTargetCellGlobalID: ies.targetCellGlobalID }
      : {},
  // 8.3.1.3: so are the additions for conditional handovers, by their PCell.
  SNodeAdditionRequest: ({ pCellID }: Partial<SNodeAdditionRequest>, received) =>
    wasReceived(xnapShapes.ofMessage('SNodeAdditionRequest'), received, 'choinformationAddReq') ? { pCellID } : {},
  ODSIB1ConfigurationProvisionRequest: ({ requestType }: Partial<ODSIB1ConfigurationProvisionRequest>) => ({
    nesCellID: requestType?.start?.nesCellID ?? requestType?.stop,
    cellAID: requestType?.start?.cellAID,
  }),
};

const LAST_MEASUREMENT_ID = 4095;

/**
 * Our Measurement ID mirrors the neighbour's, and so is unique on the TNL association too. The neighbour may use all
 * of its ids, so none of ours is to spare.
 */
export function ourMeasurementId(theirs: number): number {
  return theirs >= 1 && theirs <= LAST_MEASUREMENT_ID ? LAST_MEASUREMENT_ID + 1 - theirs : LAST_MEASUREMENT_ID;
}

function measurementThrowaway({ ngranNode1MeasurementID }: Fields): Fields {
  return { ngranNode2MeasurementID: ourMeasurementId(Number(ngranNode1MeasurementID)) };
}

/** For a failure that must hold an id of ours, though we allocated none. No association has the UE XnAP ID 0. */
export const THROWAWAY_IDS: { readonly [Name in AnyMessageName]?: (request: Fields) => Fields } = {
  SNodeAdditionRequestReject: () => ({ sNGRANnodeUEXnAPID: 0 }),
  ResourceStatusFailure: measurementThrowaway,
  DataCollectionFailure: measurementThrowaway,
};

/** The values of a request that its answer repeats, by their names in the answer. */
export function identifiersOf(type: AnyMessageName, ies: Fields, received: Fields): Fields {
  const identifiers: Record<string, unknown> = {};
  for (const key in ies) if (REPEATED_IN_ANSWERS.has(key) && ies[key] !== undefined) identifiers[key] = ies[key];
  const renamed = RENAMED[type]?.(ies, received);
  for (const key in renamed) if (renamed[key] !== undefined) identifiers[key] = renamed[key];
  return identifiers;
}

/** 8.4.5.2: the UE XnAP IDs and the interface instance of a message, as an ERROR INDICATION holds them. */
export function identifiersToIndicate(ies: Fields): ErrorIndication {
  const among = (keys: readonly string[]): number | undefined =>
    keys.map((key) => ies[key] as number | undefined).find((id) => id !== undefined);
  return {
    oldNGRANnodeUEXnAPID: among(OLD_IDS),
    newNGRANnodeUEXnAPID: among(NEW_IDS),
    interfaceInstanceIndication: among(['interfaceInstanceIndication']),
  };
}
