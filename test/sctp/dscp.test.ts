import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { Endpoint, openStack, type Transport } from '@xnplane/sctp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../cli.ts';
import { tshark, withTshark } from '../tshark.ts';

// test/guest/run.sh runs this suite on the other transports.
const stack = await openStack((process.env.XNPLANE_TEST_TRANSPORT as Transport | undefined) ?? 'udp', 0);
const folder = scratchFolder();
const hasIpv6 = Object.values(networkInterfaces()).some((list) => list?.some(({ address }) => address === '::1'));
const mayCapture = withTshark && process.platform === 'linux' && process.getuid?.() === 0;
const [INIT, INIT_ACK, DATA, SACK] = ['1', '2', '0', '3'];

describe.runIf(mayCapture)(`a capture of the transport ${stack.transport}`, () => {
  it.each(hasIpv6 ? ['127.0.0.1', '::1'] : ['127.0.0.1'])('has the DSCP on every packet of %s', async (address) => {
    const port = randomInt(30000, 32000);
    const file = join(folder, `${port}.pcapng`);
    const filter = stack.transport === 'udp' ? `udp port ${stack.udpPort}` : `sctp port ${port}`;
    const capture = spawn('dumpcap', ['-i', 'lo', '-f', filter, '-c', '8', '-w', file]);
    onTestFinished(() => void capture.kill());
    const captured = once(capture, 'close');
    await new Promise((resolve) => capture.stderr.on('data', (text) => `${text}`.includes('File:') && resolve(text)));

    const common = { addresses: [address], streams: 2, accept: [address], dscp: 46 };
    const peers = [{ addresses: [address], port, udpPort: stack.udpPort }];
    const ends = [
      new Endpoint(stack, { ...common, port, peers: [] }),
      new Endpoint(stack, { ...common, port: port + 1, peers }),
    ];
    for (const end of ends) {
      onTestFinished(() => end.close());
      end.on('association', (association) => association.send(Uint8Array.of(1), 0, 0));
    }
    await captured;

    const overUdp = stack.transport === 'udp' ? ['-d', `udp.port==${stack.udpPort},sctp`] : [];
    const field = address === '::1' ? 'ipv6.tclass.dscp' : 'ip.dsfield.dscp';
    const packets = tshark(file, 'sctp', [field, 'sctp.chunk_type'], overUdp);
    expect(packets.map(([dscp]) => dscp)).toEqual(Array(8).fill('46'));
    expect(packets.flatMap(([, chunks = '']) => chunks.split(','))).toEqual(
      expect.arrayContaining([INIT, INIT_ACK, DATA, SACK]),
    );
  });
});
