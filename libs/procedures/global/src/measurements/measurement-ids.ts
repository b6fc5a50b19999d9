/** The two Measurement IDs that name a Resource Status or Data Collection measurement. */
import { ourMeasurementId } from '@xnplane/signalling';

export const MEASUREMENT_IDS = { first: 1, last: 4095 };

export interface MeasurementIds {
  readonly ngranNode1MeasurementID: number;
  readonly ngranNode2MeasurementID: number;
}

/** A start has no id of ours yet. */
interface RequestIds {
  readonly ngranNode1MeasurementID: number;
  readonly ngranNode2MeasurementID?: number | undefined;
}

export const isMeasurementId = (id: number): boolean => id >= MEASUREMENT_IDS.first && id <= MEASUREMENT_IDS.last;

/** The ids of a measurement that we report. */
export function idsFor(node1: number): MeasurementIds {
  return { ngranNode1MeasurementID: node1, ngranNode2MeasurementID: ourMeasurementId(node1) };
}

export function idsAgree(ids: RequestIds): boolean {
  return ids.ngranNode2MeasurementID === idsFor(ids.ngranNode1MeasurementID).ngranNode2MeasurementID;
}

/** A failure must carry both ids. It repeats those of the request, and adds ours to a start. */
export function idsInFailure(request: RequestIds): MeasurementIds {
  const ids = idsFor(request.ngranNode1MeasurementID);
  return { ...ids, ngranNode2MeasurementID: request.ngranNode2MeasurementID ?? ids.ngranNode2MeasurementID };
}
