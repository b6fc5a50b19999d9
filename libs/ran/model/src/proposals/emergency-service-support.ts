import { hasBit } from '@xnplane/aper';
import type { Config } from '@xnplane/settings';
import type { ProposedTypes, QoSFlowLevelQoSParameters } from '@xnplane/xnap';
import { type NodeName, plmnIdentity } from '../names.ts';

/** Whether the Emergency Service Support Indicator keeps flows off the SCG of a node. Emergency flows are known by their ARP. */
export function barsEmergency(
  config: Config,
  indicator: ProposedTypes['EmergencyServiceSupportIndicator'] | undefined,
  secondary: NodeName,
  flows: readonly QoSFlowLevelQoSParameters[],
): boolean {
  if (indicator === undefined || !config.proposals.emergencyServiceSupport) return false;
  const [type, plmn = ''] = secondary.split(':');
  const restricted = indicator.some(
    (item) =>
      item.plmnIdentity === plmnIdentity(plmn) && hasBit(item.ratRestrictionInformation, type === 'gnb' ? 1 : 0),
  );
  const levels = config.mobility.emergencyArpLevels;
  return restricted && flows.some((qos) => levels.includes(qos.allocationAndRetentionPrio.priorityLevel));
}
