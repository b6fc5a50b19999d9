/** How a process reaches the others. It comes from the environment, because it differs by deployment and holds secrets. */

export type Variables = Readonly<Record<string, string | undefined>>;

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Tls {
  readonly ca?: Buffer | undefined;
  readonly cert?: Buffer | undefined;
  readonly key?: Buffer | undefined;
}

export interface GrpcSettings {
  /** The start of the variables' names, for messages. */
  readonly prefix: string;
  readonly listen: Address | undefined;
  readonly token: string | undefined;
  /** With `ca`, a server demands a client certificate. */
  readonly tls: Tls | undefined;
  readonly insecure: boolean;
}

export interface KafkaSettings {
  readonly brokers: readonly string[];
  readonly tls: Tls | undefined;
  readonly sasl:
    | {
        readonly mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512';
        readonly username: string;
        readonly password: string;
      }
    | undefined;
  /** Accepted for the deployments that set it. Ownership rests on leases, so nothing reads it. */
  readonly sessionTimeoutMs: number;
  /** -1 is the broker's default. */
  readonly replication: number;
}

export interface RedisSettings {
  /** The server, or with `sentinelName` the sentinels. */
  readonly addresses: readonly Address[];
  readonly sentinelName: string | undefined;
  readonly sentinelPassword: string | undefined;
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly tls: Tls | undefined;
  /** Whether effects wait for the replicas, and whether work stops when none answers. */
  readonly replicaWait: 'off' | 'preferred' | 'required';
}

/** What tells one of a node's gateways from the others, which all have the same file. */
export interface GatewaySettings {
  /** Of the gateways of one name, one serves and the others stand by. Without it, the address and port are the name. */
  readonly name: string | undefined;
  /** It serves only when the coordinator says so, and gives way to another of its name at the start. */
  readonly standby: boolean;
  /** Tells apart the ports of gateways that share an address. The first is 0. */
  readonly index: number;
  /** In place of `xn.listen`. */
  readonly listen: readonly string[] | undefined;
  /** The addresses that neighbours are told, where they are not those that it listens on. */
  readonly advertise: readonly string[] | undefined;
}

export interface Environment {
  readonly logLevel: string;
  /** Begins the names of topics, groups and keys. Without it, the node's name does. */
  readonly namespace: string | undefined;
  readonly health: Address | undefined;
  /** Lists of gRPC targets, with commas. */
  readonly gateway: string;
  readonly codec: string;
  readonly ownGateway: GatewaySettings;
  /** For how long a gateway may leave the coordinator without an answer, before it is declared dead. */
  readonly gatewayTimeoutMs: number;
  /** Between the services. */
  readonly grpc: GrpcSettings;
  /** Of the host API. */
  readonly api: GrpcSettings;
  /** Where the web console listens. It has the credentials of `api`. */
  readonly console: Address | 'off' | undefined;
  readonly kafka: KafkaSettings;
  readonly redis: RedisSettings;
  /** Where a node that runs as one process keeps its state, if not in memory. */
  readonly stateRedis: RedisSettings | undefined;
}

/** Keeps apart two nodes that share Kafka or Redis. */
export function namespaceOf(
  { node }: { readonly node: { readonly type: string; readonly plmn: string; readonly id: number } },
  { namespace }: Environment,
): string {
  return namespace ?? `xnplane-${node.type}-${node.plmn}-${node.id}`;
}

export const DEFAULT_PORTS = { api: 50051, gateway: 50052, codec: 50053, console: 50080 } as const;

/** A server on every address is reached on loopback. */
export function dialable({ host, port }: Address): Address {
  return { host: host === '0.0.0.0' ? '127.0.0.1' : host === '::' ? '::1' : host, port };
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
