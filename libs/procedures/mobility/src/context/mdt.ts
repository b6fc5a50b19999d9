/** The abnormal conditions of MDT (8.2.1.4, 8.2.4.4). */

import type { Step } from '@xnplane/engine';
import { type StoredIes, servingAccess, type UeContext } from '@xnplane/ran';
import type { TraceActivation } from '@xnplane/xnap';

/** Takes out the area scopes that the receiver must ignore, so that neither the host nor the next node acts on them. */
export function withoutIgnoredMdt(stored: StoredIes): StoredIes {
  const { traceActivation: trace, enhancedTraceActivation: traces } = stored;
  return {
    ...stored,
    ...(trace && { traceActivation: withoutIgnoredScopes(trace) }),
    ...(traces && { enhancedTraceActivation: traces.map(withoutIgnoredScopes) }),
  };
}

function withoutIgnoredScopes(trace: TraceActivation): TraceActivation {
  const given = trace.mdtConfiguration?.mdtConfigurationNR;
  if (given === undefined) return trace;
  const { pniNPNAreaScopeofMDT, networkSliceAreaScopeofMDT, ...rest } = given;
  const scope = rest.areaScopeOfMDTNR;
  const mdtConfigurationNR = {
    ...rest,
    ...(pniNPNAreaScopeofMDT && scope && !scope.pniNPNBasedMDT && { pniNPNAreaScopeofMDT }),
    ...(networkSliceAreaScopeofMDT && rest.mdtActivation !== 'logged-MDT-only' && { networkSliceAreaScopeofMDT }),
  };
  return { ...trace, mdtConfiguration: { ...trace.mdtConfiguration, mdtConfigurationNR } };
}

/** Only the PLMN that serves the UE here counts. The list is stored whole, because the next node may serve another. */
export function allowsManagementMdt(step: Step, ue: UeContext): boolean {
  return ue.stored.mdtplmnList?.some((plmn) => plmn === servingAccess(step, ue)?.plmn) ?? false;
}
