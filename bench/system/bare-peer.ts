/** The far end of the bare SCTP exchange. It answers each message with one of the size of the real answer. */
import { Endpoint, openStack } from '@xnplane/sctp';

const [udpPort, acknowledgeBytes, releaseBytes] = process.argv.slice(2).map(Number) as [number, number, number];
const answers = [new Uint8Array(acknowledgeBytes).fill(1), new Uint8Array(releaseBytes).fill(2)];

new Endpoint(await openStack('udp', udpPort), {
  addresses: ['127.0.0.1'],
  port: 38422,
  streams: 8,
  accept: ['127.0.0.1'],
  peers: [],
}).on('association', (association) =>
  association.on('message', (bytes, stream, ppid) =>
    association.send(answers[bytes[0] as number] as Uint8Array, stream, ppid),
  ),
);
console.log('ready');
