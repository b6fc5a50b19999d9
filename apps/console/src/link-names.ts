import type { Step, Store, Table } from '@xnplane/engine';
import { type Neighbour, neighbours, nodeName } from '@xnplane/ran';
import { interfaceLink, operationalLinks } from '@xnplane/signalling';
import type { Pdu } from '@xnplane/xnap';
import { inspected, protocolNamed } from './decoding.ts';
import { linkOf, messageOf, type Passing } from './traffic.ts';

const MAX_LINKS = 16_384;
/** A TNL association that has no name yet is looked up again so often: it may be joining an interface. */
const TRIES = 20;
const MAX_NEIGHBOURS = 4096;

type Records = Pick<Store, 'read' | 'list'>;

/** Knows the neighbour at the other end of each TNL association, from its setup or else from the store. */
export class LinkNames {
  private readonly store: Records;
  private readonly names = new Map<string, string>();
  private readonly unnamed = new Map<string, { readonly pdu: Passing; tries: number }>();
  private news: [link: string, neighbour: string][] = [];
  private looking = false;

  constructor(store: Records) {
    this.store = store;
  }

  of(pdu: Passing): string | undefined {
    return this.names.get(linkOf(pdu));
  }

  /** Takes every message that passes. */
  note(pdu: Passing): void {
    const link = linkOf(pdu);
    const given = nameInSetup(pdu);
    if (given !== undefined) this.learn(link, given);
    if (this.names.has(link) || this.unnamed.has(link) || this.unnamed.size >= MAX_LINKS) return;
    this.unnamed.set(link, { pdu, tries: 0 });
    if (this.unnamed.size === 1) this.lookUp();
  }

  /** Gives the names that are new since the last call, and looks again for those that are missing. */
  turn(): Record<string, string> | undefined {
    this.lookUp();
    return this.news.length > 0 ? Object.fromEntries(this.news.splice(0)) : undefined;
  }

  private learn(link: string, neighbour: string): void {
    this.unnamed.delete(link);
    if (this.names.get(link) === neighbour) return;
    if (this.names.size >= MAX_LINKS) this.names.clear();
    this.names.set(link, neighbour);
    this.news.push([link, neighbour]);
  }

  private lookUp(): void {
    if (this.looking || this.unnamed.size === 0) return;
    this.looking = true;
    // A store that does not answer now is asked again at the next turn.
    void this.readNames()
      .catch(() => {})
      .then(() => {
        this.looking = false;
      });
  }

  private async readNames(): Promise<void> {
    const wanted = [...this.unnamed];
    const links = wanted.map(([link]) => link);
    const interfaces = await this.reading((records) => links.map((link) => interfaceLink(records, link)));
    const found = await this.reading((records) => interfaces.map((link) => records.get(operationalLinks, link)));
    const page = wanted.some(([, { pdu }]) => !pdu.link) && (await this.store.list(neighbours.name, MAX_NEIGHBOURS));
    for (const [index, [link, entry]] of wanted.entries()) {
      const { pdu } = entry;
      const name = found[index]?.neighbour ?? nameByAddress(pdu, page && !pdu.link ? (page.values as Neighbour[]) : []);
      if (name !== undefined) this.learn(link, name);
      else if (++entry.tries >= TRIES) this.unnamed.delete(link);
    }
  }

  /** Runs `read` once to learn which records it wants, and again with them. */
  private async reading<Value>(read: (records: Pick<Step, 'get'>) => Value): Promise<Value> {
    const loaded = new Map<string, unknown>();
    const get = <Found>(table: Table<Found>, key: string): Found | undefined => {
      if (!loaded.has(table.keyOf(key))) loaded.set(table.keyOf(key), undefined);
      return loaded.get(table.keyOf(key)) as Found | undefined;
    };
    read({ get });
    const keys = [...loaded.keys()];
    const values = await this.store.read(keys);
    for (const [index, key] of keys.entries()) loaded.set(key, values[index]);
    return read({ get });
  }
}

/** A setup that is refused leaves nothing in the store. */
function nameInSetup(passing: Passing): string | undefined {
  const name = passing.sent ? undefined : messageOf(passing)?.name;
  if (name !== 'XnSetupRequest' && name !== 'XnSetupResponse') return undefined;
  const pdu = inspected(protocolNamed('xnap'), passing.aper) as Pdu | Error;
  const id = 'type' in pdu && pdu.type === name && pdu.ies.globalNGRANNodeID;
  return id ? nodeName(id) : undefined;
}

function nameByAddress({ protocol, peerAddress, peerPort }: Passing, known: readonly Neighbour[]): string | undefined {
  if (protocol === 'ngap') return `amf:${peerAddress}:${peerPort}`;
  return known.find(({ associations }) =>
    associations?.some(({ address, port }) => address === peerAddress && port === peerPort),
  )?.name;
}
