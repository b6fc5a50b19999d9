import type { z } from 'zod';
import { section, whole } from './fields.ts';

/** The highest IE ids of XnAP V19.0.0 and NGAP V18.6.0. A proposal's must be above them. */
const [LAST_XNAP_ID, LAST_NGAP_ID] = [544, 443];

function proposal(lastPublished: number): z.ZodOptional<z.ZodObject<{ id: z.ZodInt }, z.core.$strict>> {
  return section({
    id: whole(lastPublished + 1, 65535).describe('The IE id, which the other side must use too.'),
  }).optional();
}

/** Changes that are not in the published standard. Each is on once its IE has an id. */
export const proposals = section({
  snStatusFromSn: proposal(LAST_XNAP_ID).describe('SN Status from the SN, in XnAP.'),
  enhancedTraceActivation: proposal(LAST_XNAP_ID).describe('Enhanced Trace Activation, in XnAP.'),
  emergencyServiceSupport: proposal(LAST_XNAP_ID).describe('Emergency Service Support, in XnAP.'),
  sourceTransportLayerAddress: proposal(LAST_NGAP_ID).describe('Source Transport Layer Address, in NGAP.'),
});
