// A user's program with a node inside it. It must compile without Node's types, and end by itself.
import * as client from 'xnplane/host';
import * as embedded from 'xnplane/node';

const config: embedded.Configuration = {
  node: { plmn: '001-01', id: 1, idBits: 22, amfRegions: [2] },
  trackingAreas: [{ tac: 1, slices: [{ sst: 1 }] }],
  cells: [{ id: 1, pci: 1, tac: 1, band: 78, arfcn: 632628, duplex: 'tdd', scsKhz: 30, prbs: 106 }],
  xn: { transport: 'udp', udpPort: Number('UDP_PORT') },
};
const handlers: client.Handlers = {
  admitHandover: ({ kind }) =>
    kind === 'immediate'
      ? { accept: { rrcCommand: Uint8Array.of(0) } }
      : { refuse: { cause: { misc: 'unspecified' } } },
  // @ts-expect-error: the answer needs rrcContext
  describeHandover: () => ({}),
};
// @ts-expect-error: there is no such transport
({ ...config, xn: { transport: 'tcp' } }) satisfies embedded.Configuration;

const variables = { XNPLANE_LOG_LEVEL: 'silent', XNPLANE_API_LISTEN: '127.0.0.1:0' };
const node = await embedded.startNode({ config, handlers, variables });
const host = await client.attachHost({ api: `${node.api}` });
const name: string = (await host.getStatus()).node;
const result: client.messages.Result = (await node.host.addAccepted({ network: '127.0.0.1' })).result;
const code = await host.getUe({ ue: 'nobody' }).catch((error) => error instanceof client.HostError && error.code);
host.close();
await node.stop();

console.log(JSON.stringify({ name, result, code, exports: [Object.keys(client), Object.keys(embedded)] }));
