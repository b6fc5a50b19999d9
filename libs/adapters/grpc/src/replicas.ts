import { lookup } from 'node:dns/promises';
import { EventEmitter } from 'node:events';
import { type Client, type ClientOptions, connectivityState } from '@grpc/grpc-js';
import type { GrpcSettings } from '@xnplane/settings';
import { type ClientClass, connect } from './client.ts';
import { type NamedTarget, parseTargets, serversAt } from './targets.ts';

const TICK_MS = 250;
const LOOKUP_TICKS = 4;
/** grpc-js has no connect timeout, and a SYN to a host that has gone would wait for minutes. */
const CONNECT_TICKS = 4;
/** Every fifth attempt has longer, for a server whose handshake is slow. */
const PATIENT_CONNECT_TICKS = 12;

/** One server of a service. */
export class Replica<C extends Client> {
  readonly target: string;
  /** It is replaced while it cannot connect, so take it anew for each call. */
  client: C;
  private readonly targets: readonly string[];
  private readonly open: (target: string) => C;
  private waited = 0;
  private attempts = 0;

  /** Several targets are tried in turn. */
  constructor(targets: readonly [string, ...string[]], open: (target: string) => C) {
    [this.target] = targets;
    this.targets = targets;
    this.open = open;
    this.client = open(this.target);
  }

  get connected(): boolean {
    return this.client.getChannel().getConnectivityState(true) === connectivityState.READY;
  }

  tick(): void {
    if (this.connected) this.waited = this.attempts = 0;
    else if (++this.waited > (this.attempts % 5 === 4 ? PATIENT_CONNECT_TICKS : CONNECT_TICKS)) {
      const { client } = this;
      this.client = this.open(this.targets[++this.attempts % this.targets.length] as string);
      this.waited = 0;
      client.close();
    }
  }
}

interface Events<C extends Client> {
  added: [replica: Replica<C>];
  removed: [replica: Replica<C>];
  /** A name gives no address, for the first time in a row. */
  unresolved: [reason: string];
}

type Resolver = (name: string) => Promise<readonly string[]>;

const systemResolver: Resolver = async (name) => (await lookup(name, { all: true })).map(({ address }) => address);

/** A client for each server of a list of targets. A DNS name is followed as its addresses change. */
export class Replicas<C extends Client> extends EventEmitter<Events<C>> {
  private readonly open: (target: string, options: ClientOptions) => C;
  private readonly resolver: Resolver;
  private readonly fixed: readonly string[];
  private readonly names: { readonly name: NamedTarget; targets: string[]; looking: boolean; failing: boolean }[];
  private readonly replicas = new Map<string, Replica<C>>();
  private readonly timer: NodeJS.Timeout;
  private ticks = 0;
  private closed = false;

  constructor(
    Class: ClientClass<C>,
    list: string,
    security: Pick<GrpcSettings, 'token' | 'tls'>,
    resolver = systemResolver,
  ) {
    super();
    // Without a pool of its own, a new channel would take over the connection attempt that the old one has given up.
    this.open = (target, options) =>
      connect(Class, target, security, { ...options, 'grpc.use_local_subchannel_pool': 1 });
    this.resolver = resolver;
    const targets = parseTargets(list);
    this.fixed = targets.filter((one) => typeof one === 'string');
    this.names = targets.flatMap((name) =>
      typeof name === 'string' ? [] : [{ name, targets: [], looking: false, failing: false }],
    );
    for (const target of this.fixed) this.add([target], {});
    for (const entry of this.names) void this.look(entry);
    this.timer = setInterval(() => this.tick(), TICK_MS);
  }

  get all(): Replica<C>[] {
    return [...this.replicas.values()];
  }

  get size(): number {
    return this.replicas.size;
  }

  /** Calls `onAdded` for each replica, now and later. What it gives is called when that replica has gone. */
  follow(onAdded: (replica: Replica<C>) => () => void): void {
    const endings = new Map<Replica<C>, () => void>();
    const add = (replica: Replica<C>): void => void endings.set(replica, onAdded(replica));
    this.on('added', add).on('removed', (replica) => {
      endings.get(replica)?.();
      endings.delete(replica);
    });
    this.all.forEach(add);
  }

  close(): void {
    this.closed = true;
    clearInterval(this.timer);
    for (const replica of this.all) this.remove(replica);
  }

  private tick(): void {
    const listed = new Set([...this.fixed, ...this.names.flatMap(({ targets }) => targets)]);
    // A server that its name no longer lists may still be at work, such as one that drains.
    for (const replica of this.all)
      if (listed.has(replica.target) || replica.connected) replica.tick();
      else this.remove(replica);
    if (++this.ticks % LOOKUP_TICKS === 0) for (const entry of this.names) void this.look(entry);
  }

  private async look(entry: Replicas<C>['names'][number]): Promise<void> {
    if (entry.looking) return;
    const { host } = entry.name;
    entry.looking = true;
    // While the name gives nothing, its last addresses are the best that we know.
    const addresses = await this.resolver(host).catch(({ code }: NodeJS.ErrnoException) => {
      if (!entry.failing) this.emit('unresolved', `the name ${host} gives no address (${code})`);
      return [];
    });
    entry.looking = false;
    entry.failing = addresses.length === 0;
    if (entry.failing || this.closed) return;
    const servers = serversAt(addresses, entry.name.port);
    entry.targets = servers.map(([target]) => target);
    // The server's certificate is for the name.
    for (const targets of servers)
      this.add(targets, { 'grpc.ssl_target_name_override': host, 'grpc.default_authority': host });
  }

  private add(targets: readonly [string, ...string[]], options: ClientOptions): void {
    if (this.replicas.has(targets[0])) return;
    const replica = new Replica(targets, (target) => this.open(target, options));
    this.replicas.set(replica.target, replica);
    this.emit('added', replica);
  }

  private remove(replica: Replica<C>): void {
    this.replicas.delete(replica.target);
    this.emit('removed', replica);
    replica.client.close();
  }
}
