import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { UsageError } from './usage-error.ts';

/** The address that the route to a node leaves from. Connecting a UDP socket sends nothing, so any port will do. */
export async function sourceFor(address: string): Promise<string> {
  const socket = createSocket(address.includes(':') ? 'udp6' : 'udp4');
  try {
    socket.connect(9, address);
    await once(socket, 'connect');
    return socket.address().address;
  } catch (error) {
    throw new UsageError(`${address}: cannot be reached (${(error as NodeJS.ErrnoException).code})`);
  } finally {
    socket.close();
  }
}
