/** The proposal `enhancedTraceActivation`: each item is a Trace Activation received for the UE, which 8.3.1.2 passes on. */

import type { UeContext } from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
import type { TraceActivation } from '@xnplane/xnap';

export function listedTraces({ proposals }: Config, ue: UeContext | undefined): readonly TraceActivation[] {
  return (proposals.enhancedTraceActivation && ue?.stored.enhancedTraceActivation) || [];
}
