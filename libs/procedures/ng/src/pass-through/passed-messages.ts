/** Which NGAP messages the node leaves to the host. */
import { propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { type MessageName, type Messages, ngap } from '@xnplane/ngap';

/** The procedures that the node runs itself. */
const OWN: ReadonlySet<string> = new Set([
  'NGSetupRequest',
  'NGReset',
  'UEContextReleaseRequest',
  'UEContextReleaseCommand',
  'PathSwitchRequest',
  'HandoverRequired',
  'HandoverRequest',
  'HandoverNotify',
  'HandoverCancel',
  'UplinkRANStatusTransfer',
  'DownlinkRANStatusTransfer',
] satisfies MessageName[]);

const PASSED = ngap.messages.filter(({ procedure }) => !OWN.has(procedure.initiatingMessage));

function hasUeId(name: string): boolean {
  return propertyTypes(ngap.schema, resolve(ngap.schema, name) as SequenceType).has('ranUENGAPID');
}

/** ERROR INDICATION is left out, because the signalling layer takes it when it is received. */
export function passedMessages(ueAssociated: boolean): MessageName[] {
  return PASSED.map(({ name }) => name as MessageName).filter(
    (name) => name !== 'ErrorIndication' && hasUeId(name) === ueAssociated,
  );
}

export interface NgapMessage {
  readonly type: MessageName;
  readonly ies: Partial<Messages[MessageName]>;
}
