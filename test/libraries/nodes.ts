/** What the tests of `xnplane/host` and `xnplane/node` start from. */
import { openStack } from '@xnplane/sctp';
import type { messages } from '../../libs/exports/src/host.ts';
import type { Configuration } from '../../libs/exports/src/node.ts';
import { freePort } from '../../tools/cluster/processes.ts';

export const QUIET = { XNPLANE_LOG_LEVEL: 'silent' };
export const ACCEPT = { accept: { rrcCommand: Uint8Array.of(0, 0x10, 0) } };
export const cellOf = (id: number): string => `nr:001-01:${id * 2 ** 14 + 1}`;

/** With timers so long that none runs out on a busy machine. */
export async function configuration(id: number, peer?: Configuration): Promise<Configuration> {
  const { udpPort } = await openStack('udp', 0);
  const peers = peer ? [{ address: '127.0.0.1', port: peer.xn?.port, udpPort }] : [];
  return {
    node: { plmn: '001-01', id, idBits: 22, amfRegions: [2] },
    trackingAreas: [{ tac: 1, slices: [{ sst: 1 }] }],
    cells: [{ id: 1, pci: id, tac: 1, band: 78, arfcn: 632628, duplex: 'tdd', scsKhz: 30, prbs: 106 }],
    timersMs: { relocPrep: 60_000, relocOverall: 60_000, host: 50_000, response: 60_000 },
    xn: { transport: 'udp', udpPort, port: await freePort(), accept: ['127.0.0.1'], peers },
  };
}

export function aUe(ue: string, node: number): messages.RegisterUeRequest {
  const algorithms = { bytes: Uint8Array.of(0x60, 0), length: 16 };
  const allocationAndRetentionPrio = {
    priorityLevel: 9,
    preEmptionCapability: 'shall-not-trigger-preemption',
    preEmptionVulnerability: 'preemptable',
  } as const;
  const qosCharacteristics = { nonDynamic: { fiveQi: 9 } };
  const capabilities = {
    nrEncyptionAlgorithms: algorithms,
    nrIntegrityProtectionAlgorithms: algorithms,
    eutraEncyptionAlgorithms: algorithms,
    eutraIntegrityProtectionAlgorithms: algorithms,
  };
  const context: messages.UeContextInput = {
    cell: cellOf(node),
    guami: { plmnId: '001-01', amfRegionId: 2, amfSetId: 1, amfPointer: 0 },
    amfUeNgapId: 1,
    amfAddress: { endpointIpAddress: '127.0.0.1' },
    security: { capabilities, key: new Uint8Array(32), ncc: 0 },
    ambr: { dlUeAmbr: 1000, ulUeAmbr: 1000 },
    sessions: [
      {
        pduSessionId: 1,
        pduSessionType: 'ipv4',
        snssai: { sst: 1 },
        ulNguTnlAtUpf: { gtpTunnel: { tnlAddress: '127.0.0.1', gtpTeid: 1 } },
        qosFlowsToBeSetupList: [
          { qfi: 1, qosFlowLevelQosParameters: { qosCharacteristics, allocationAndRetentionPrio } },
        ],
      },
    ],
  };
  return { ue, context };
}

/** A promise that the test resolves. */
export function gate<Value = void>(): { opened: Promise<Value>; open(value: Value): void } {
  let open: (value: Value) => void = () => {};
  const opened = new Promise<Value>((resolve) => {
    open = resolve;
  });
  return { opened, open };
}
