import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { unpackDebianPackages } from '@xnplane/sctp/debian';
import { type Launch, LocalPart } from './part.ts';
import { CACHE, freePort, hasCommand } from './processes.ts';

const UNPACKED = join(CACHE, process.arch, 'redis');

export function redisNeeds(): string[] {
  return hasCommand('redis-server', '--version') || existsSync('/etc/debian_version') ? [] : ['Redis'];
}

/** `redis-server` from the path, or else from Debian's package, unpacked into the user's cache. */
export function redisServer(): Omit<Launch, 'args'> {
  if (hasCommand('redis-server', '--version')) return { command: 'redis-server' };
  if (!existsSync(UNPACKED)) {
    console.error(`Fetching Redis with apt-get into ${UNPACKED}`);
    unpackDebianPackages(['redis-server', 'redis-tools', 'libjemalloc2', 'liblzf1', 'libatomic1'], UNPACKED);
  }
  const libraries = readdirSync(join(UNPACKED, 'usr/lib')).map((folder) => join(UNPACKED, 'usr/lib', folder));
  return { command: join(UNPACKED, 'usr/bin/redis-server'), env: { LD_LIBRARY_PATH: libraries.join(':') } };
}

/** Redis as a local process. It writes its data when it is stopped in order, and reads it when it starts. */
export async function localRedis(more: (port: number) => string[] = () => []): Promise<LocalPart> {
  const port = await freePort();
  const server = redisServer();
  return new LocalPart('redis', port, (folder) => ({
    ...server,
    args: ['--bind', '127.0.0.1', '--port', `${port}`, '--dir', folder, '--save', '86400 1', ...more(port)],
  }));
}
