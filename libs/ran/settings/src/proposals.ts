import type { z } from 'zod';
import { section, whole } from './fields.ts';

/** The highest IE ids of XnAP V19.0.0 and NGAP V18.6.0. A proposal's must be above them. */
const [LAST_XNAP_ID, LAST_NGAP_ID] = [544, 443];

function proposal(lastPublished: number): z.ZodOptional<z.ZodObject<{ id: z.ZodInt }, z.core.$strict>> {
  return section({ id: whole(lastPublished + 1, 65535) }).optional();
}

/** Changes that are not in the published standard. Each is on once its IE has an id. */
export const proposals = section({
  snStatusFromSn: proposal(LAST_XNAP_ID),
  enhancedTraceActivation: proposal(LAST_XNAP_ID),
  emergencyServiceSupport: proposal(LAST_XNAP_ID),
  sourceTransportLayerAddress: proposal(LAST_NGAP_ID),
});
