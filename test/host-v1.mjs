// A host of version 1, as docs/examples/host.mjs was in the last release. It must keep working.
//
//   node host.mjs API                      admits the UEs that neighbours hand over
//   node host.mjs API OWN-CELL TARGET-CELL also registers a UE, hands it over, and exits
import { randomBytes, randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';

const [api, ownCell, targetCell] = process.argv.slice(2);
const proto = loadSync(fileURLToPath(new URL('../proto/xnplane/host/v1/host.proto', import.meta.url)));
const client = new (grpc.loadPackageDefinition(proto).xnplane.host.v1.HostService)(
  api,
  grpc.credentials.createInsecure(),
);
const call = (method, request) => promisify(client[method]).call(client, request);

const count = { pdcpSn18bits: { countValue: { pdcpSN18: 0, hfnPDCPSN18: 0 } } };

// A real host takes these RRC containers and PDCP counts from its own stack.
const answers = {
  describeHandover: () => ({ rrcContext: '0000' }),
  admitHandover: () => ({ admit: true, rrcCommand: '001000' }),
  executeHandover: () => ({ drbs: [{ drbID: 1, pdcpStatusTransferUL: count, pdcpStatusTransferDL: count }] }),
};

const reactions = {
  // A real host reports the arrival when the UE's RRCReconfigurationComplete comes.
  statusTransferred: ({ ue }) => call('Run', { command: 'reportArrival', json: JSON.stringify({ ue }) }),
  handoverEnded: ({ ue, role, outcome }) => console.log(`${ue} as ${role}: ${outcome.result}`),
};

async function handle({ question, indication }) {
  const answer = question && answers[question.name]?.(JSON.parse(question.json));
  if (answer) await call('Decide', { questionId: question.id, json: JSON.stringify(answer) });
  if (indication) await reactions[indication.name]?.(JSON.parse(indication.json));
}

// With the last cursor, a new stream goes on where the broken one stopped.
function attach(cursor, onAttached) {
  let last = cursor;
  client
    .Attach({ cursor })
    .once('data', onAttached)
    .on('data', (event) => {
      last = event.cursor;
      handle(event).catch((error) => console.error(error.message));
    })
    .on('error', ({ code }) => setTimeout(attach, 200, code === grpc.status.OUT_OF_RANGE ? '' : last, onAttached));
}

await new Promise((resolve) => attach('', resolve));
console.log('attached');

if (targetCell) {
  const rates = { downlink: 100_000_000, uplink: 20_000_000 };
  await call('RegisterUe', {
    ue: 'example',
    cell: ownCell,
    guami: { plmn: '001-01', region: 2, set: 1, pointer: 0 },
    amfUeNgapId: 1,
    amfAddress: '127.0.0.1',
    security: { key: randomBytes(32), ncc: 0, nrCiphering: [1, 2], nrIntegrity: [1, 2] },
    ambr: rates,
    sessions: [
      { id: 1, sst: 1, ambr: rates, upfAddress: '127.0.0.1', upfTeid: 1, flows: [{ qfi: 1, fiveQi: 9, priority: 9 }] },
    ],
  });
  const { outcome } = await call('HandOver', { ue: 'example', cell: targetCell, requestId: randomUUID() });
  console.log(`handover: ${outcome.result}`);
  process.exit(outcome.result === 'completed' ? 0 : 1);
}
