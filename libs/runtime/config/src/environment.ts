/** Reads the XNPLANE_ variables. */
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import {
  type Address,
  ConfigError,
  DEFAULT_PORTS,
  dialable,
  type Environment,
  formatAddress,
  type GrpcSettings,
  type RedisSettings,
  type Tls,
  type Variables,
} from '@xnplane/settings';

export function readEnvironment(variables: Variables): Environment {
  const read = new Reader(variables);
  const mechanism = read.oneOf('KAFKA_SASL_MECHANISM', ['plain', 'scram-sha-256', 'scram-sha-512']);
  const state = read.addresses('STATE_REDIS');
  return {
    logLevel: read.oneOf('LOG_LEVEL', ['debug', 'info', 'warn', 'error', 'silent']) ?? 'info',
    namespace: read.matching('NAMESPACE', /^[\w-]{1,100}$/, 'up to 100 letters, digits, _ or -'),
    health: read.addresses('HEALTH_LISTEN')?.[0],
    gateway: read.text('GATEWAY') ?? `127.0.0.1:${DEFAULT_PORTS.gateway}`,
    codec: [read.text('CODEC') ?? `127.0.0.1:${DEFAULT_PORTS.codec}`, read.text('CODEC_FALLBACK') ?? []].flat().join(),
    ownGateway: {
      name: read.matching('GATEWAY_NAME', /^[\w.-]{1,63}$/, 'up to 63 letters, digits, dots, _ or -'),
      standby: read.oneOf('GATEWAY_ROLE', ['active', 'standby']) === 'standby',
      index: Number(read.matching('GATEWAY_INDEX', /^\d{1,2}$/, 'a whole number from 0 to 99') ?? 0),
      listen: read.ipAddresses('GATEWAY_LISTEN'),
      advertise: read.ipAddresses('GATEWAY_ADVERTISE'),
    },
    gatewayTimeoutMs: read.whole('GATEWAY_TIMEOUT_MS') ?? 1200,
    grpc: read.grpc('GRPC'),
    api: read.grpc('API'),
    console: read.text('CONSOLE_LISTEN')?.toLowerCase() === 'off' ? 'off' : read.addresses('CONSOLE_LISTEN')?.[0],
    kafka: {
      brokers: read.addresses('KAFKA_BROKERS')?.map(formatAddress) ?? ['127.0.0.1:9092'],
      tls: read.tls('KAFKA'),
      sasl: mechanism && {
        mechanism,
        username: read.required('KAFKA_SASL_USERNAME'),
        password: read.required('KAFKA_SASL_PASSWORD'),
      },
      sessionTimeoutMs: read.whole('KAFKA_SESSION_TIMEOUT_MS') ?? 6000,
      replication: read.whole('KAFKA_REPLICATION') ?? -1,
    },
    redis: redisAt(read.addresses('REDIS') ?? [{ host: '127.0.0.1', port: 6379 }], read),
    stateRedis: state && redisAt(state, read),
  };
}

function redisAt(addresses: readonly Address[], read: Reader): RedisSettings {
  return {
    addresses,
    sentinelName: read.text('REDIS_SENTINEL_NAME'),
    sentinelPassword: read.text('REDIS_SENTINEL_PASSWORD'),
    username: read.text('REDIS_USERNAME'),
    password: read.text('REDIS_PASSWORD'),
    tls: read.tls('REDIS'),
    replicaWait:
      read.oneOf('REDIS_REPLICA_WAIT', ['off', 'preferred', 'required']) ??
      (read.text('REDIS_SENTINEL_NAME') ? 'preferred' : 'off'),
  };
}

/** Where a client finds the host API: at XNPLANE_API, or else where a node with the same variables listens. */
export function apiTarget(variables: Variables): string {
  const read = new Reader(variables);
  const [address = { host: '127.0.0.1', port: DEFAULT_PORTS.api }] =
    read.addresses('API') ?? read.addresses('API_LISTEN') ?? [];
  return formatAddress(dialable(address));
}

/** Its errors name the variable, and never quote its value. */
class Reader {
  private readonly variables: Variables;

  constructor(variables: Variables) {
    this.variables = variables;
  }

  text(name: string): string | undefined {
    // A secret that comes from a file often ends with a newline.
    return this.variables[`XNPLANE_${name}`]?.trim() || undefined;
  }

  required(name: string): string {
    return this.text(name) ?? this.refuse(name, 'must be set');
  }

  matching(name: string, pattern: RegExp, what: string): string | undefined {
    const value = this.text(name);
    return value === undefined || pattern.test(value) ? value : this.refuse(name, `must be ${what}`);
  }

  oneOf<const Value extends string>(name: string, values: readonly Value[]): Value | undefined {
    const value = this.text(name)?.toLowerCase() as Value | undefined;
    return value === undefined || values.includes(value)
      ? value
      : this.refuse(name, `must be one of ${values.join(', ')}`);
  }

  flag(name: string): boolean {
    return this.oneOf(name, ['true', 'false']) === 'true';
  }

  whole(name: string): number | undefined {
    const digits = this.matching(name, /^[1-9]\d{0,8}$/, 'a whole number above 0');
    return digits === undefined ? undefined : Number(digits);
  }

  addresses(name: string): Address[] | undefined {
    return this.text(name)
      ?.split(',')
      .map((one) => {
        const [, bracketed, plain, port] = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(one.trim()) ?? [];
        const host = bracketed ?? plain;
        return host && Number(port) <= 65535
          ? { host, port: Number(port) }
          : this.refuse(name, 'must be host:port, such as 127.0.0.1:50051');
      });
  }

  ipAddresses(name: string): string[] | undefined {
    const all = this.text(name)?.split(/\s*,\s*/);
    return all === undefined || (all.length <= 8 && all.every((one) => isIP(one)))
      ? all
      : this.refuse(name, 'must be 1 to 8 IP addresses, with commas');
  }

  tls(prefix: string): Tls | undefined {
    const [ca, cert, key] = ['CA', 'CERT', 'KEY'].map((part) => this.file(`${prefix}_TLS_${part}`));
    if (!cert !== !key) this.refuse(`${prefix}_TLS_CERT`, `and XNPLANE_${prefix}_TLS_KEY must be set together`);
    return ca || cert || this.flag(`${prefix}_TLS`) ? { ca, cert, key } : undefined;
  }

  grpc(prefix: string): GrpcSettings {
    return {
      prefix: `XNPLANE_${prefix}`,
      listen: this.addresses(`${prefix}_LISTEN`)?.[0],
      token: this.matching(`${prefix}_TOKEN`, /^[!-~]{16,512}$/, '16 to 512 visible ASCII characters'),
      tls: this.tls(prefix),
      insecure: this.flag(`${prefix}_INSECURE`),
    };
  }

  private file(name: string): Buffer | undefined {
    const path = this.text(name);
    try {
      return path === undefined ? undefined : readFileSync(path);
    } catch (error) {
      return this.refuse(name, `must name a PEM file that can be read (${(error as NodeJS.ErrnoException).code})`);
    }
  }

  private refuse(name: string, rule: string): never {
    throw new ConfigError(`XNPLANE_${name} ${rule}`);
  }
}
