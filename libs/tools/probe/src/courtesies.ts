import type { UnknownPdu } from '@xnplane/aper';
import { type Pdu, xnap } from '@xnplane/xnap';
import { setupRequest } from './messages.ts';
import type { Persona } from './settings.ts';

/** The probe's answer to a procedure that the node begins. Those that it lacks go by their criticality (10.3.4.1). */
export function courtesyTo(pdu: Pdu | UnknownPdu, { identity }: Persona): Pdu | undefined {
  if (pdu.type === 'XnSetupRequest') return { type: 'XnSetupResponse', ies: setupRequest(identity).ies };
  if (pdu.type === 'NGRANNodeConfigurationUpdate')
    return { type: 'NGRANNodeConfigurationUpdateAcknowledge', ies: { respondingNodeTypeConfigUpdateAck: { gnb: {} } } };
  if (pdu.type === 'ResetRequest') {
    const list = pdu.ies.resetRequestTypeInfo.partialReset?.ueContextsToBeReleasedList;
    const resetResponseTypeInfo = list
      ? { partialReset: { ueContextsAdmittedToBeReleasedList: list } }
      : { fullReset: {} };
    return { type: 'ResetResponse', ies: { resetResponseTypeInfo } };
  }
  const known = xnap.message(pdu.type)?.procedure;
  const procedureCode = pdu.type === 'Unknown' ? pdu.procedureCode : known?.code;
  const procedureCriticality = pdu.criticality ?? known?.criticality;
  if (procedureCriticality === 'ignore') return undefined;
  const criticalityDiagnostics = {
    procedureCode,
    triggeringMessage: 'initiating-message',
    procedureCriticality,
  } as const;
  return { type: 'ErrorIndication', ies: { criticalityDiagnostics } };
}
