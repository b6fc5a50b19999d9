import { createHash } from 'node:crypto';
import { bitString } from '@xnplane/aper';
import {
  type CellName,
  chooseAlgorithms,
  ownCellName,
  plmnIdentity,
  type registerUe,
  type Session,
  transportAddress,
} from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
import type { QoSFlowsToBeSetupItem } from '@xnplane/xnap';
import type { z } from 'zod';
import { shortMacI } from './mobility/integrity.ts';

export type UeRegistration = z.input<typeof registerUe.input>;

const LOOPBACK = transportAddress('127.0.0.1');
const ALGORITHMS_1_AND_2 = bitString(0x6000, 16);

/** A best-effort flow, unless `fiveQI` says otherwise. */
export function sampleFlow(qfi: number, fiveQI = 9): QoSFlowsToBeSetupItem {
  return {
    qfi,
    qosFlowLevelQoSParameters: {
      qosCharacteristics: { nonDynamic: { fiveQI } },
      allocationAndRetentionPrio: {
        priorityLevel: 9,
        preEmptionCapability: 'shall-not-trigger-preemption',
        preEmptionVulnerability: 'preemptable',
      },
    },
  };
}

export function sampleSession(pduSessionId: number, changes: Partial<Session> = {}): Session {
  return {
    pduSessionId,
    sNSSAI: { sst: 1 },
    pduSessionAMBR: { downlinkSessionAMBR: 500_000_000, uplinkSessionAMBR: 100_000_000 },
    ulNGUTNLatUPF: { gtpTunnel: { tnlAddress: LOOPBACK, gtpTeid: 0x1000 + pduSessionId } },
    pduSessionType: 'ipv4',
    qosFlowsToBeSetupList: [sampleFlow(1)],
    ...changes,
  };
}

/** A made-up UE in the node's first cell, with one session. Its key and AMF id follow from its handle, and are no secret. */
export function sampleUe(config: Config, ue: string, changes: Partial<UeRegistration> = {}): UeRegistration {
  const digest = createHash('sha256').update(ue).digest();
  return {
    ue,
    cell: ownCellName(config, config.cells[0]?.id ?? 0),
    guami: {
      plmnID: plmnIdentity(config.node.plmn),
      amfRegionId: config.node.amfRegions[0] ?? 0,
      amfSetId: 1,
      amfPointer: 0,
    },
    amfUeNgapId: digest.readUIntBE(0, 5),
    amfAddress: { endpointIPAddress: LOOPBACK },
    security: {
      capabilities: {
        nrEncyptionAlgorithms: ALGORITHMS_1_AND_2,
        nrIntegrityProtectionAlgorithms: ALGORITHMS_1_AND_2,
        eUtraEncyptionAlgorithms: ALGORITHMS_1_AND_2,
        eUtraIntegrityProtectionAlgorithms: ALGORITHMS_1_AND_2,
      },
      key: new Uint8Array(digest),
      ncc: 0,
    },
    ambr: { dlUEAMBR: 1_000_000_000, ulUEAMBR: 200_000_000 },
    sessions: [sampleSession(1)],
    ...changes,
  };
}

/** The MAC-I that a sample UE, with this C-RNTI in its first cell, sends when it resumes or re-establishes in `cell`. */
export function sampleMacI(config: Config, ue: string, cRnti: number, cell: CellName): number {
  const { security } = sampleUe(config, ue);
  const integrity = chooseAlgorithms(config, security.capabilities)?.integrity ?? 'nia0';
  return (
    shortMacI({ key: security.key as Uint8Array, integrity }, { pci: config.cells[0]?.pci ?? 0, cRnti }, cell) ?? 0
  );
}
