/** An SCTP endpoint in a process of its own, for source-address.test.ts. It prints what happens first, and stays. */
import { Endpoint, openStack } from '@xnplane/sctp';

const { udpPort, ...options } = JSON.parse(process.argv[2] ?? '');
try {
  const endpoint = new Endpoint(await openStack('udp', udpPort), { port: 38422, streams: 2, ...options });
  endpoint.on('association', (association) => {
    association.on('message', () => console.log(`heard ${association.peer.address}`));
    association.send(Uint8Array.of(1), 0, 0);
  });
  endpoint.on('dial-failed', (_, { cause, detail }) => console.log(`${cause}: ${detail}`));
  console.log('listening');
  process.stdin.resume().on('end', () => process.exit());
} catch (error) {
  console.log((error as Error).message);
  process.exit();
}
