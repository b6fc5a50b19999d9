// A gNB-CU's side of handover, conditional handover, retrieval and S-node addition, in both roles.
//
//   npx tsx host.mts API                                    serves as target, old node and secondary
//   npx tsx host.mts API OWN-CELL NEIGHBOUR NEIGHBOUR-CELL  also starts each procedure, and exits
//
// The neighbour's host must be this example too. A real host takes the RRC containers, keys and PDCP counts from its
// own stack.
import { randomBytes } from 'node:crypto';
import { attachHost, type Handlers, HostError, type messages } from 'xnplane/host';

const [api, ...neighbourhood] = process.argv.slice(2);
if (api === undefined || (neighbourhood.length !== 0 && neighbourhood.length !== 3)) {
  console.error('usage: host.mts API [OWN-CELL NEIGHBOUR NEIGHBOUR-CELL]');
  process.exit(2);
}
const [ownCell = '', neighbour = '', neighbourCell = ''] = neighbourhood;

// In place of a UE that would carry them from one node to the other.
const I_RNTI = 0x12345;
const MAC_I = 0xbeef;

const COUNT = { pdcpSn18bits: { countValue: { pdcpSn18: 0, hfnPdcpSn18: 0 } } };
const DRBS = [{ drbId: 1, pdcpStatusTransferUl: COUNT, pdcpStatusTransferDl: COUNT }];
const EMPTY_RRC = Uint8Array.of(0, 0);

/** The UEs that neighbours are handing over to us, and how. */
const incoming = new Map<string, messages.HandoverKind>();
/** Who waits for the end of a UE's handover or retrieval. */
const waiting = new Map<string, (result: messages.Result) => void>();

const handlers: Handlers = {
  // At the source of a handover.
  describeHandover: () => ({ rrcContext: EMPTY_RRC }),
  executeHandover: () => ({ drbs: DRBS }),
  handoverSucceeded: ({ ue }, { host }) => host.transferStatus({ ue, drbs: DRBS }),

  // At the target. A real host reports the arrival at the UE's RRCReconfigurationComplete.
  admitHandover({ ue, kind }, { host, onVerdict }) {
    incoming.set(ue, kind);
    onVerdict(async (verdict) => {
      if (verdict === 'late') incoming.delete(ue);
      else if (kind === 'conditional' && incoming.has(ue)) await host.reportArrival({ ue, ownPathSwitch: true });
    });
    return { accept: { rrcCommand: Uint8Array.of(0, 0x10, 0) } };
  },
  async statusTransferred({ ue }, { host }) {
    if (incoming.get(ue) === 'immediate') await host.reportArrival({ ue });
    // The node holds UE CONTEXT RELEASE. Here a real host exchanges PATH SWITCH REQUEST with its AMF.
    else if (incoming.get(ue) === 'conditional') await host.reportPathSwitch({ ue, switched: true });
  },

  // At both.
  async handoverEnded({ ue, outcome }, { host }) {
    waiting.get(ue)?.(outcome.result);
    const kind = incoming.get(ue);
    incoming.delete(ue);
    // The UE falls silent, so that the neighbour has a context to retrieve.
    if (kind === 'immediate' && outcome.result === 'completed')
      await host.modifyUe({ ue, state: 'inactive', suspension: { iRnti: I_RNTI } });
  },

  // At the old node, where a real host verifies the MAC-I with the UE's key, and at the new node.
  decideRetrieval: ({ request }) =>
    request.macI === MAC_I ? { relocate: { rrcContext: EMPTY_RRC } } : { unverified: {} },
  admitRetrieval: () => ({ accept: {} }),
  retrievalEnded: ({ ue, outcome }) => waiting.get(ue)?.(outcome.result),

  // At the master, and at the secondary.
  describeAddition: () => ({ accept: { rrcConfig: EMPTY_RRC } }),
  reconfigureUe: () => ({ applied: true }),
  finishSecondaryRelease: () => ({}),
  admitAddition: () => ({ accept: { rrcConfig: EMPTY_RRC } }),
  admitRelease: () => ({ accept: {} }),
};

function endOf(ue: string): Promise<messages.Result> {
  return new Promise((resolve) => waiting.set(ue, resolve));
}

/** A made-up UE with one session. */
function context(amfUeNgapId: number): messages.UeContextInput {
  const algorithms1And2 = { bytes: Uint8Array.of(0x60, 0), length: 16 };
  const qos: messages.xnap.QoSFlowLevelQoSParameters = {
    qosCharacteristics: { nonDynamic: { fiveQi: 9 } },
    allocationAndRetentionPrio: {
      priorityLevel: 9,
      preEmptionCapability: 'shall-not-trigger-preemption',
      preEmptionVulnerability: 'preemptable',
    },
  };
  return {
    cell: ownCell,
    guami: { plmnId: '001-01', amfRegionId: 2, amfSetId: 1, amfPointer: 0 },
    amfUeNgapId,
    amfAddress: { endpointIpAddress: '127.0.0.1' },
    security: {
      capabilities: {
        nrEncyptionAlgorithms: algorithms1And2,
        nrIntegrityProtectionAlgorithms: algorithms1And2,
        eutraEncyptionAlgorithms: algorithms1And2,
        eutraIntegrityProtectionAlgorithms: algorithms1And2,
      },
      key: randomBytes(32),
      ncc: 0,
    },
    ambr: { dlUeAmbr: 100_000_000, ulUeAmbr: 20_000_000 },
    sessions: [
      {
        pduSessionId: 1,
        pduSessionType: 'ipv4',
        snssai: { sst: 1 },
        pduSessionAmbr: { downlinkSessionAmbr: 100_000_000, uplinkSessionAmbr: 20_000_000 },
        ulNguTnlAtUpf: { gtpTunnel: { tnlAddress: '127.0.0.1', gtpTeid: amfUeNgapId } },
        qosFlowsToBeSetupList: [{ qfi: 1, qosFlowLevelQosParameters: qos }],
      },
    ],
  };
}

const host = await attachHost({ api, handlers, token: process.env.XNPLANE_API_TOKEN });
console.log('attached');

/** With the context inside the command, the UE needs no registration. */
async function handover(): Promise<messages.Result> {
  return (await host.handOver({ ue: 'first', cell: neighbourCell, context: context(1) })).result;
}

async function conditionalHandover(): Promise<messages.Result> {
  const ue = 'second';
  await host.registerUe({ ue, context: context(2) });
  const ended = endOf(ue);
  const { result } = await host.prepareConditionalHandover({ ue, cell: neighbourCell });
  return result === 'prepared' ? ended : result;
}

/** The UE of the first handover, which the neighbour has suspended, resumes here. */
async function retrieval(): Promise<messages.Result> {
  const ue = 'resumed';
  const ended = endOf(ue);
  const resume = { iRnti: I_RNTI };
  const { result } = await host.retrieveUeContext({ ue, neighbour, cell: ownCell, cRnti: 1, macI: MAC_I, resume });
  if (result !== 'retrieved') return result;
  await host.reportArrival({ ue });
  return ended;
}

async function secondary(): Promise<messages.Result> {
  const ue = 'third';
  await host.registerUe({ ue, context: context(3) });
  const added = await host.addSecondary({ ue, neighbour });
  const { result } = added.result === 'added' ? await host.releaseSecondary({ ue }) : added;
  await host.releaseUe({ ue });
  return result;
}

if (neighbourhood.length > 0) {
  for (const [name, procedure, success] of [
    ['handover', handover, 'completed'],
    ['conditional handover', conditionalHandover, 'completed'],
    ['retrieval', retrieval, 'completed'],
    ['secondary', secondary, 'released'],
  ] as const) {
    const result = await procedure().catch((error: unknown) => {
      if (error instanceof HostError) return `rejected (${error.message})`;
      throw error;
    });
    console.log(`${name}: ${result}`);
    if (result !== success) process.exitCode = 1;
  }
  host.close();
}
