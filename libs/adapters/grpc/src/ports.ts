import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';

/** Gives the port, if it is free on loopback. */
export async function tryPort(port: number): Promise<number | undefined> {
  const server = createServer();
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
    return (server.address() as AddressInfo).port;
  } catch {
    return undefined;
  } finally {
    await new Promise((resolve) => server.close(resolve));
  }
}
