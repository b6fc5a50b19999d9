import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { kernelHasSctp, kernelStack } from './kernel.ts';
import { mayOpenRawSockets } from './raw-sockets.ts';
import { SctpError, type Stack, type Transport } from './socket.ts';
import { usrsctpStack } from './usrsctp.ts';

export interface OpenStack extends Stack {
  /** Our port for RFC 6951, or 0. */
  readonly udpPort: number;
}

let userStack: Promise<OpenStack> | undefined;

/** The kernel's stack where it exists; else raw sockets where this process may open them; else UDP. */
export function bestTransport(): Transport {
  if (kernelHasSctp()) return 'kernel';
  return mayOpenRawSockets() ? 'raw' : 'udp';
}

/** `udpPort` 0 takes the port that this process already has, or a free one. */
export async function openStack(wanted: Transport | 'auto', udpPort: number): Promise<OpenStack> {
  if (process.platform === 'win32') throw new SctpError('SCTP needs Linux or macOS. On Windows, run: wsl --install');
  const transport = wanted === 'auto' ? bestTransport() : wanted;
  if (transport === 'kernel') {
    if (!kernelHasSctp())
      throw new SctpError('this kernel has no SCTP. Run: sudo modprobe sctp, or use the transport udp');
    return { ...kernelStack(), udpPort: 0 };
  }
  if (transport === 'raw' && bestTransport() !== 'raw') {
    throw new SctpError(
      kernelHasSctp()
        ? 'the transport raw cannot work beside the SCTP of the kernel: use kernel'
        : 'the transport raw needs CAP_NET_RAW',
    );
  }
  userStack ??= startUserStack(transport, udpPort).catch((error) => {
    userStack = undefined;
    throw error;
  });
  const stack = await userStack;
  if (stack.transport !== transport || (transport === 'udp' && udpPort !== 0 && udpPort !== stack.udpPort)) {
    throw new SctpError('usrsctp is already running in this process, with another transport or UDP port');
  }
  return stack;
}

async function startUserStack(transport: 'raw' | 'udp', wantedPort: number): Promise<OpenStack> {
  const udpPort = transport === 'udp' ? await freeUdpPort(wantedPort) : 0;
  return { ...usrsctpStack(udpPort), udpPort };
}

/** usrsctp says nothing when its UDP port is taken, so it is tried first. With 0, this finds a free port. */
export async function freeUdpPort(port = 0): Promise<number> {
  const probe = createSocket('udp4');
  try {
    await once(probe.bind(port), 'listening');
    return probe.address().port;
  } catch (error) {
    throw new SctpError(
      `cannot use UDP port ${port}: ${(error as NodeJS.ErrnoException).code === 'EADDRINUSE' ? 'it is in use' : (error as Error).message}`,
    );
  } finally {
    await once(probe.close(), 'close');
  }
}
