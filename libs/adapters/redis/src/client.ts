import type { Address, RedisSettings } from '@xnplane/settings';
import { Redis, type RedisOptions } from 'ioredis';

/** A connection that owes an answer and brings nothing for this long is replaced. No command may block as long. */
const SILENCE_MS = 3000;
/** A Sentinel does little, and there are others to ask. */
const SENTINEL_SILENCE_MS = 1000;

const COMMON = {
  // A commit whose fate is unknown must fail at once: sent again after a reconnect, it could apply twice.
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  commandTimeout: 10_000,
  // The ready check needs INFO, which many ACLs forbid. A server that is loading, or is a replica, refuses the greeting.
  enableReadyCheck: false,
  disableClientInfo: true,
  // A silent server never answers the closing of a connection either.
  disconnectTimeout: 100,
} satisfies RedisOptions;

export class StoreUnavailable extends Error {
  override readonly name = 'StoreUnavailable';
}

/** A client of the primary, which connects again whenever it must. */
export function openRedis(settings: RedisSettings): Redis {
  const { addresses, sentinelName, sentinelPassword, username, password, tls } = settings;
  const options = {
    ...COMMON,
    ...(sentinelName
      ? { sentinels: [...addresses], name: sentinelName, sentinelPassword, failoverDetector: true }
      : addresses[0]),
    username,
    password,
    ...(tls && { tls, sentinelTLS: tls, enableTLSForSentinelMode: true }),
    socketTimeout: SILENCE_MS,
    connectTimeout: SILENCE_MS,
    sentinelCommandTimeout: SENTINEL_SILENCE_MS,
    retryStrategy: () => 100,
    sentinelRetryStrategy: () => 100,
    reconnectOnError: (error: Error) => error.message.includes('READONLY'),
  } satisfies RedisOptions;
  return new Redis(options);
}

export function openSentinel({ sentinelPassword, tls }: RedisSettings, address: Address): Redis {
  const options = {
    ...COMMON,
    ...address,
    password: sentinelPassword,
    tls,
    socketTimeout: SENTINEL_SILENCE_MS,
    connectTimeout: SILENCE_MS,
    retryStrategy: () => 500,
  } satisfies RedisOptions;
  return new Redis(options).on('error', () => {});
}
