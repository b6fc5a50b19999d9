// The least that a gNB-CU does for handovers. It needs only @grpc/grpc-js, @grpc/proto-loader and the protos.
//
//   node host.mjs API                      admits the UEs that neighbours hand over
//   node host.mjs API OWN-CELL TARGET-CELL also registers a UE, hands it over, and exits
import { randomBytes, randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';

const [api, ownCell, targetCell] = process.argv.slice(2);
const proto = loadSync('xnplane/host/v2/host.proto', {
  includeDirs: [fileURLToPath(new URL('../../proto', import.meta.url))],
  enums: String,
  longs: Number,
  oneofs: true,
});
const client = new (grpc.loadPackageDefinition(proto).xnplane.host.v2.HostService)(
  api,
  grpc.credentials.createInsecure(),
);
const call = (method, request) => promisify(client[method]).call(client, request);
const resultOf = (outcome) => outcome.result.replace('RESULT_', '').toLowerCase().replaceAll('_', '-');

const count = { pdcpSn18bits: { countValue: { pdcpSn18: 0, hfnPdcpSn18: 0 } } };

// A real host takes these RRC containers and PDCP counts from its own stack.
const answers = {
  describeHandover: () => ({ rrcContext: Buffer.from('0000', 'hex') }),
  admitHandover: () => ({ accept: { rrcCommand: Buffer.from('001000', 'hex') } }),
  executeHandover: () => ({ drbs: [{ drbId: 1, pdcpStatusTransferUl: count, pdcpStatusTransferDl: count }] }),
};

// Each may give a command. A real host reports the arrival when the UE's RRCReconfigurationComplete comes.
const reactions = {
  statusTransferred: ({ ue }) => ({ reportArrival: { ue } }),
  handoverEnded: ({ ue, role, outcome }) =>
    console.log(`${ue} as ${role === 'HANDOVER_ROLE_SOURCE' ? 'source' : 'target'}: ${resultOf(outcome)}`),
};

// One batch of events gives one batch of answers and commands.
function respond(events) {
  const batch = { answers: [], commands: [] };
  for (const { question, indication } of events) {
    if (question) {
      const name = question.question;
      batch.answers.push({ questionId: question.id, [name]: answers[name](question[name]) });
    } else {
      const name = indication.indication;
      const command = reactions[name](indication[name]);
      if (command) batch.commands.push({ requestId: randomUUID(), ...command });
    }
  }
  return batch;
}

// With the last cursor, a new stream goes on where the broken one stopped.
function attach(cursor, onAttached) {
  let last = cursor;
  const stream = client.Attach();
  stream
    .once('data', onAttached)
    .on('data', ({ cursor, events = [], verdicts = [], finished = [] }) => {
      if (events.length > 0) stream.write(respond(events));
      for (const { error } of [...verdicts, ...finished]) if (error) console.error(error.message);
      last = cursor ?? last;
    })
    .on('error', ({ code }) => setTimeout(attach, 200, code === grpc.status.OUT_OF_RANGE ? '' : last, onAttached));
  stream.write({ subscription: { cursor, names: { items: Object.keys({ ...answers, ...reactions }) } } });
}

await new Promise((resolve) => attach('', resolve));
console.log('attached');

if (targetCell) {
  // The bits of 128-NEA1 and 128-NEA2, or of 128-NIA1 and 128-NIA2.
  const algorithms = { bytes: Buffer.from('6000', 'hex'), length: 16 };
  const flow = {
    qfi: 1,
    qosFlowLevelQosParameters: {
      qosCharacteristics: { nonDynamic: { fiveQi: 9 } },
      allocationAndRetentionPrio: { priorityLevel: 9, preEmptionCapability: 1, preEmptionVulnerability: 1 },
    },
  };
  const context = {
    cell: ownCell,
    guami: { plmnId: '001-01', amfRegionId: 2, amfSetId: 1, amfPointer: 0 },
    amfUeNgapId: 1,
    amfAddress: { endpointIpAddress: '127.0.0.1' },
    security: {
      key: randomBytes(32),
      ncc: 0,
      capabilities: {
        nrEncyptionAlgorithms: algorithms,
        nrIntegrityProtectionAlgorithms: algorithms,
        eutraEncyptionAlgorithms: algorithms,
        eutraIntegrityProtectionAlgorithms: algorithms,
      },
    },
    ambr: { dlUeAmbr: 100_000_000, ulUeAmbr: 20_000_000 },
    sessions: [
      {
        pduSessionId: 1,
        snssai: { sst: 1 },
        pduSessionType: 'PDU_SESSION_TYPE_IPV4',
        pduSessionAmbr: { downlinkSessionAmbr: 100_000_000, uplinkSessionAmbr: 20_000_000 },
        ulNguTnlAtUpf: { gtpTunnel: { tnlAddress: '127.0.0.1', gtpTeid: 1 } },
        qosFlowsToBeSetupList: [flow],
      },
    ],
  };
  await call('RegisterUe', { ue: 'example', context });
  const { outcome } = await call('HandOver', { ue: 'example', cell: targetCell, requestId: randomUUID() });
  console.log(`handover: ${resultOf(outcome)}`);
  process.exit(outcome.result === 'RESULT_COMPLETED' ? 0 : 1);
}
