import { lookup } from 'node:dns/promises';
import { type Address, formatAddress, type RedisSettings } from '@xnplane/settings';
import type { Redis } from 'ioredis';
import { openSentinel } from './client.ts';

/** What one Sentinel says. */
interface View {
  /** Rises with each failover. */
  readonly epoch: number;
  readonly primary: Address;
  /** It is about to promote a replica, or has, and does not name it yet. */
  readonly promoting: boolean;
  readonly others: readonly Address[];
}

type Fields = Readonly<Record<string, string | undefined>>;

/** Sentinel gives a record as a list of names and values. */
function fieldsOf(reply: unknown): Fields {
  const list = reply as string[];
  return Object.fromEntries(list.flatMap((name, index) => (index % 2 === 0 ? [[name, list[index + 1]]] : [])));
}

/**
 * A primary that has been replaced does not know it, and goes on taking writes. So the Sentinels are asked before
 * anything is done that only the true primary may do: to begin a generation, or to go on without a replica.
 */
export class Sentinels {
  private readonly settings: RedisSettings;
  private readonly name: string;
  private readonly clients = new Map<string, Redis>();
  private closed = false;

  constructor(settings: RedisSettings, name: string) {
    this.settings = settings;
    this.name = name;
    this.keep([]);
  }

  /**
   * Why these clients may not be on the primary, if a Sentinel gives a reason. One that does not answer gives none.
   * A client that is on another server is made to connect again.
   */
  async objection(clients: readonly Redis[]): Promise<string | undefined> {
    const asked = await Promise.allSettled([...this.clients.values()].map((sentinel) => this.ask(sentinel)));
    const views = asked.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
    const epoch = Math.max(...views.map((view) => view.epoch));
    const latest = views.filter((view) => view.epoch === epoch);
    if (!latest[0]) return undefined;
    this.keep(views.flatMap((view) => view.others));
    const { primary } = latest[0];
    const hosts = (await lookup(primary.host, { all: true }).catch(() => undefined))?.map(({ address }) => address);
    const astray = clients.filter(({ status, stream }) => {
      if (status !== 'ready' || stream.remoteAddress === undefined) return false;
      return stream.remotePort !== primary.port || hosts?.includes(stream.remoteAddress) === false;
    });
    for (const client of astray) client.disconnect(true);
    if (astray.length > 0) return `Sentinel has made ${formatAddress(primary)} the primary`;
    return latest.some((view) => view.promoting) ? 'Sentinel is replacing the primary' : undefined;
  }

  close(): void {
    this.closed = true;
    for (const sentinel of this.clients.values()) sentinel.disconnect();
  }

  private async ask(sentinel: Redis): Promise<View> {
    const [record, named, others] = await Promise.all(
      ['MASTER', 'GET-MASTER-ADDR-BY-NAME', 'SENTINELS'].map((what) => sentinel.call('SENTINEL', what, this.name)),
    );
    const watched = fieldsOf(record);
    const [host = '', port] = named as string[];
    return {
      epoch: Number(watched['config-epoch']),
      primary: { host, port: Number(port) },
      promoting:
        Boolean(watched.flags?.includes('failover_in_progress')) && watched.ip === host && watched.port === port,
      others: (others as unknown[])
        .map(fieldsOf)
        .filter(({ flags }) => flags === 'sentinel')
        .map(({ ip = '', port }) => ({ host: ip, port: Number(port) })),
    };
  }

  /** Only the Sentinel that leads a failover knows of it at first, and the settings may not list that one. */
  private keep(found: readonly Address[]): void {
    if (this.closed) return;
    const wanted = new Map([...this.settings.addresses, ...found].map((address) => [formatAddress(address), address]));
    for (const [key, address] of wanted)
      if (!this.clients.has(key)) this.clients.set(key, openSentinel(this.settings, address));
    for (const [key, sentinel] of this.clients) {
      if (wanted.has(key) || sentinel.status === 'ready') continue;
      sentinel.disconnect();
      this.clients.delete(key);
    }
  }
}
