/** The abnormal conditions of MDT (8.2.1.4, 8.2.4.4). */

import { plmnIdentity, type StoredIes } from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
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
export function allowsManagementMdt(config: Config, { mdtplmnList }: StoredIes): boolean {
  return mdtplmnList?.includes(plmnIdentity(config.node.plmn)) ?? false;
}
