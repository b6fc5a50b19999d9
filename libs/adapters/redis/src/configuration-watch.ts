import { createHash, randomBytes } from 'node:crypto';
import type { Connection } from './connection.ts';

const EVERY_MS = 2000;
const FORGET_MS = 3 * EVERY_MS;

/**
 * KEYS: the hash of digests. ARGV: the replica, and its entry or nothing to leave. Gives the other replicas and their
 * entries. Its first write removes, so that it also runs at `maxmemory`.
 */
const EXCHANGE = `
redis.call('HDEL', KEYS[1], ARGV[1])
local now = redis.call('TIME')[1] * 1000
local all, others = redis.call('HGETALL', KEYS[1]), {}
for i = 1, #all, 2 do
  local at, entry = string.match(all[i + 1], '(%d+) (.*)')
  if math.abs(now - at) > ${FORGET_MS} then redis.call('HDEL', KEYS[1], all[i]) else others[#others + 1] = { all[i], entry } end
end
if ARGV[2] == '' then return {} end
redis.call('HSET', KEYS[1], ARGV[1], string.format('%d ', now) .. ARGV[2])
redis.call('PEXPIRE', KEYS[1], ${2 * FORGET_MS})
return others
`;

type Digests = Readonly<Record<string, string>>;

function canonical(_: string, value: unknown): unknown {
  if (typeof value === 'bigint') return `${value}`;
  if (value === null || typeof value !== 'object' || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** One for each top-level section. The order of keys does not count. */
export function digestsOf(config: object): Digests {
  const digest = (section: unknown): string =>
    createHash('sha256')
      .update(JSON.stringify(section ?? null, canonical))
      .digest('base64url')
      .slice(0, 11);
  return Object.fromEntries(Object.entries(config).map(([name, section]) => [name, digest(section)]));
}

export function differingSections(ours: Digests, theirs: Digests): string[] {
  return Object.keys({ ...ours, ...theirs })
    .filter((name) => ours[name] !== theirs[name])
    .sort();
}

/** Warns, once for each, of the node's other replicas that were started with another configuration. Gives the way to stop. */
export function watchConfigurations(connection: Connection, service: string, config: object): () => void {
  const { namespace, logger } = connection.options;
  const id = randomBytes(6).toString('base64url');
  const digests = digestsOf(config);
  let known = new Set<string>();
  const exchange = (entry: string): Promise<unknown> =>
    connection.redis.eval(EXCHANGE, 1, `${namespace}:configurations`, id, entry);

  const compare = async (): Promise<void> => {
    const others = (await exchange(JSON.stringify({ service, digests }))) as [id: string, entry: string][];
    for (const [other, entry] of others) {
      const theirs = JSON.parse(entry) as { service: string; digests: Digests };
      const sections = known.has(other) ? [] : differingSections(digests, theirs.digests);
      if (sections.length > 0)
        logger.warn({ otherService: theirs.service, sections }, 'another replica has a different configuration');
    }
    known = new Set(others.map(([other]) => other));
  };
  // The connection reports what is wrong with Redis.
  const attempt = (): void => void compare().catch(() => {});
  const timer = setInterval(attempt, EVERY_MS);
  connection.on('change', attempt);
  return () => {
    clearInterval(timer);
    connection.off('change', attempt);
    exchange('').catch(() => {});
  };
}
