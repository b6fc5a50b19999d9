import { type MessageName, xnap } from '@xnplane/xnap';
import type { Family } from './views.ts';

/** The procedures of 8.2 and 8.6, by their first message. Paging belongs to an interface, and so counts as global. */
const MOBILITY: readonly MessageName[] = [
  'HandoverRequest',
  'SNStatusTransfer',
  'HandoverCancel',
  'RetrieveUEContextRequest',
  'XnUAddressIndication',
  'UEContextRelease',
  'HandoverSuccess',
  'ConditionalHandoverCancel',
  'EarlyStatusTransfer',
  'RetrieveUEContextConfirm',
  'PartialUEContextTransfer',
  'LTMConfigurationUpdate',
  'CSIRSCoordinationRequest',
  'CellSwitchNotification',
  'TAInformationTransfer',
  'LTMCancel',
];

/** Those of 8.3 and 8.5, but for the two that concern no UE association (8.3.12, 8.3.20). */
const DUAL_CONNECTIVITY =
  /^(SNode|IAB|Scg|F1C|CPCCancel|RRCTransfer|NotificationControl|ActivityNotification|SecondaryRAT)|Trace/;

const BY_CODE = new Map<number, Family>(
  xnap.messages.map(({ procedure: { code, initiatingMessage: first } }) => [
    code,
    MOBILITY.includes(first as MessageName)
      ? 'mobility'
      : DUAL_CONNECTIVITY.test(first)
        ? 'dual-connectivity'
        : 'global',
  ]),
);

/** By the procedure alone, so a message that serves two families counts for one of them. */
export function familyOf(protocol: string, procedureCode: number): Family {
  return protocol === 'ngap' ? 'ng' : (BY_CODE.get(procedureCode) ?? 'global');
}
