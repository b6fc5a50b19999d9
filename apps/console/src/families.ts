import { messageTitle } from '@xnplane/display';
import type { HistoryEntry } from '@xnplane/engine';
import { ngap } from '@xnplane/ngap';
import { type MessageName, xnap } from '@xnplane/xnap';
import type { Family, ProcedureView } from './views.ts';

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

export function procedureId(protocol: string, procedureCode: number): string {
  return `${protocol}-${procedureCode}`;
}

/** The elementary procedures, in the order of their titles. */
export const PROCEDURES: readonly ProcedureView[] = Object.entries({ xnap, ngap })
  .flatMap(([protocol, { messages }]) =>
    messages
      .filter(({ kind }) => kind === 'initiatingMessage')
      .map(({ procedure: { code, name } }) => ({
        id: procedureId(protocol, code),
        title: messageTitle(name.charAt(0).toUpperCase() + name.slice(1)),
        family: familyOf(protocol, code),
      })),
  )
  .sort((a, b) => a.title.localeCompare(b.title));

const BY_MESSAGE = new Map(xnap.messages.map(({ name, procedure }) => [name as string, BY_CODE.get(procedure.code)]));

/** The history names most procedures after their machines. The others go by their first message. */
export function familyOfEntry({ procedure, neighbour, messages }: HistoryEntry): Family {
  if (neighbour?.startsWith('amf:') || /^(ng-(?!ran)|path-switch)/.test(procedure)) return 'ng';
  if (procedure === 'dual-connectivity') return procedure;
  if (/^(handover|retrieval|ltm)\b/.test(procedure)) return 'mobility';
  return BY_MESSAGE.get(messages[0]?.name ?? '') ?? 'global';
}
