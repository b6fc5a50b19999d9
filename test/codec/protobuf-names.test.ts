import { enumValueName, fieldName } from '@xnplane/protobuf';
import { expect, it } from 'vitest';

it.each([
  ['QoSFlowMappingIndication', 'ul', 'QOS_FLOW_MAPPING_INDICATION_UL'],
  ['MaxIPrate', 'max-UErate', 'MAX_IP_RATE_MAX_UE_RATE'],
  ['AllocationandRetentionPriority', 'may', 'ALLOCATION_AND_RETENTION_PRIORITY_MAY'],
  ['NBIoTULDLAlignmentOffset', 'khz-7dot5', 'NB_IOT_UL_DL_ALIGNMENT_OFFSET_KHZ_MINUS_7DOT5'],
  ['SNGRANnodeAdditionTriggerInd', 'sn-change', 'S_NGRAN_NODE_ADDITION_TRIGGER_IND_SN_CHANGE'],
])('a value of %s keeps the abbreviations of the standard whole', (type, value, name) => {
  expect(enumValueName(type, value)).toBe(name);
});

it.each([
  ['nonDynamic5QI', 'non_dynamic_5qi'],
  ['mimoprBusageInformation', 'mimo_prb_usage_information'],
  ['uplinkUEAssociatedNRPPaTransport', 'uplink_ue_associated_nrppa_transport'],
  ['stopQi', 'stop_qi'],
])('the field %s is %s', (key, name) => {
  expect(fieldName(key)).toBe(name);
});
