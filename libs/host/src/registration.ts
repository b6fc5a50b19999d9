import { isIP } from 'node:net';
import { status } from '@grpc/grpc-js';
import { type BitString, bitString } from '@xnplane/aper';
import type { host } from '@xnplane/contracts';
import { RpcError } from '@xnplane/grpc';
import { plmnIdentity, transportAddress } from '@xnplane/ran';

function demand(holds: boolean, field: string, rule: string): void {
  if (!holds) throw new RpcError(status.INVALID_ARGUMENT, `${field}: must be ${rule}`);
}

function address(text: string, field: string): BitString {
  demand(isIP(text) !== 0, field, 'an IPv4 or IPv6 address');
  return transportAddress(text);
}

/** 9.2.3.49: bit n stands for algorithm n, and the null algorithm has none. */
function bitmap(algorithms: readonly number[]): BitString {
  demand(
    algorithms.every((number) => number <= 7),
    'security',
    'algorithm numbers from 0 to 7',
  );
  return bitString(
    algorithms.reduce((bits, number) => (number === 0 ? bits : bits | (0x8000 >> number)), 0),
    16,
  );
}

function flow({ qfi, fiveQi, priority, mayPreempt, preemptable, guaranteed, maximum }: host.Flow): object {
  demand(!guaranteed === !maximum, 'guaranteed and maximum', 'given together');
  return {
    qfi,
    qosFlowLevelQoSParameters: {
      qosCharacteristics: { nonDynamic: { fiveQI: fiveQi } },
      allocationAndRetentionPrio: {
        priorityLevel: priority,
        preEmptionCapability: mayPreempt ? 'may-trigger-preemption' : 'shall-not-trigger-preemption',
        preEmptionVulnerability: preemptable ? 'preemptable' : 'not-preemptable',
      },
      gbrQoSFlowInfo: guaranteed && {
        maxFlowBitRateDL: maximum?.downlink,
        maxFlowBitRateUL: maximum?.uplink,
        guaranteedFlowBitRateDL: guaranteed.downlink,
        guaranteedFlowBitRateUL: guaranteed.uplink,
      },
    },
  };
}

function session({ id, sst, sd, type, ambr, upfAddress, upfTeid, flows }: host.Session): object {
  return {
    pduSessionId: id,
    sNSSAI: { sst, sd },
    pduSessionType: type || 'ipv4',
    pduSessionAMBR: ambr && { downlinkSessionAMBR: ambr.downlink, uplinkSessionAMBR: ambr.uplink },
    ulNGUTNLatUPF: { gtpTunnel: { tnlAddress: address(upfAddress, 'upf_address'), gtpTeid: upfTeid } },
    qosFlowsToBeSetupList: flows.map(flow),
  };
}

/** The input of the command `registerUe`, which checks what is left to check. */
export function registration({
  ue,
  cell,
  guami,
  amfUeNgapId,
  amfAddress,
  security,
  ambr,
  sessions,
}: host.RegisterUeRequest): object {
  demand(guami === undefined || /^\d{3}-\d{2,3}$/.test(guami.plmn), 'guami.plmn', 'MCC-MNC, such as 001-01');
  return {
    ue,
    cell,
    guami: guami && {
      plmnID: plmnIdentity(guami.plmn),
      amfRegionId: guami.region,
      amfSetId: guami.set,
      amfPointer: guami.pointer,
    },
    amfUeNgapId,
    amfAddress: amfAddress ? { endpointIPAddress: address(amfAddress, 'amf_address') } : undefined,
    security: security && {
      key: security.key,
      ncc: security.ncc,
      capabilities: {
        nrEncyptionAlgorithms: bitmap(security.nrCiphering),
        nrIntegrityProtectionAlgorithms: bitmap(security.nrIntegrity),
        eUtraEncyptionAlgorithms: bitmap(security.eutraCiphering),
        eUtraIntegrityProtectionAlgorithms: bitmap(security.eutraIntegrity),
      },
    },
    ambr: ambr && { dlUEAMBR: ambr.downlink, ulUEAMBR: ambr.uplink },
    sessions: sessions.map(session),
  };
}
