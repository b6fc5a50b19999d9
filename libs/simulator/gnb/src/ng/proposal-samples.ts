import { bitString } from '@xnplane/aper';
import { plmnIdentity, type Session, transportAddress } from '@xnplane/ran';
import type { RATRestrictionsList, TraceActivation } from '@xnplane/xnap';
import { sampleFlow, sampleSession } from '../sample-ue.ts';

/** Switches every proposal on, under ids that no release has used. */
export const ALL_PROPOSALS = {
  proposals: {
    snStatusFromSn: { id: 60_001 },
    enhancedTraceActivation: { id: 60_002 },
    emergencyServiceSupport: { id: 60_003 },
    sourceTransportLayerAddress: { id: 60_004 },
  },
  mobility: { emergencyArpLevels: [1] },
};

export const NO_EMERGENCY_ON_NR: RATRestrictionsList = [
  { plmnIdentity: plmnIdentity('001-01'), ratRestrictionInformation: bitString(0x40, 8) },
];

export function emergencySession(id: number): Session {
  const { qosFlowLevelQoSParameters: qos } = sampleFlow(1);
  const allocationAndRetentionPrio = { ...qos.allocationAndRetentionPrio, priorityLevel: 1 };
  return sampleSession(id, {
    qosFlowsToBeSetupList: [{ qfi: 1, qosFlowLevelQoSParameters: { ...qos, allocationAndRetentionPrio } }],
  });
}

export function sampleTrace(id: number): TraceActivation {
  return {
    ngRanTraceID: Uint8Array.of(0, 0xf1, 0x10, 0, 0, id, 0, 1),
    interfacesToTrace: 0xc0,
    traceDepth: 'minimum',
    traceCollAddress: transportAddress('127.0.0.1'),
  };
}
