/** Joins what the gateway knows of each peer's dials with what the store knows of its setup. */
import type { Step, Store, Table } from '@xnplane/engine';
import type { DialStatus } from '@xnplane/gateway';
import { setupObstacle } from '@xnplane/global';
import type { PeerStatus } from '@xnplane/host';
import { setupFailures } from '@xnplane/ng';
import type { Config } from '@xnplane/settings';
import { interfaceLink, operationalLinks } from '@xnplane/signalling';
import { causeName } from '@xnplane/telemetry/engine';

type Records = Pick<Step, 'get' | 'config'>;
type Status = Pick<PeerStatus, 'state'> & Partial<Pick<PeerStatus, 'name' | 'cause' | 'detail'>>;

export function peerStatuses(
  dials: readonly DialStatus[],
  store: Pick<Store, 'read'>,
  config: Config,
): Promise<PeerStatus[]> {
  return withRecords(store, (get) =>
    dials.map((dial) => ({
      protocol: dial.protocol,
      peer: dial.peer,
      name: '',
      cause: '',
      detail: '',
      failedDials: dial.failures,
      ...statusOf(dial, { get, config }),
    })),
  );
}

function statusOf(dial: DialStatus, records: Records): Status {
  const name = dial.link && records.get(operationalLinks, interfaceLink(records, dial.link))?.neighbour;
  if (name) return { state: 'up', name };
  if (dial.link === undefined && dial.cause)
    return { state: 'dial-failed', cause: dial.cause, detail: dial.detail ?? '' };
  // A peer may close the association after it has refused, so its refusal outlasts the association.
  const failure = dial.remote && (dial.protocol === 'ngap' ? ngFailure : xnFailure)(dial.remote, records);
  if (failure) return failure;
  const request = dial.protocol === 'ngap' ? 'NG SETUP REQUEST' : 'XN SETUP REQUEST';
  if (dial.link && dial.upMs > records.config.timersMs.response)
    return { state: 'setup-unanswered', detail: `no answer to ${request}` };
  return dial.link
    ? { state: 'setting-up', detail: `the association is up, and ${request} has had no answer yet` }
    : { state: 'connecting', detail: 'a dial is under way' };
}

type Remote = NonNullable<DialStatus['remote']>;

function xnFailure({ address, port }: Remote, records: Records): Status | undefined {
  const obstacle = setupObstacle(records, address, port);
  if (obstacle === undefined) return undefined;
  if (obstacle.kind === 'refused') {
    const cause = causeName(obstacle.cause);
    return { state: 'setup-refused', cause, detail: `XN SETUP FAILURE, with the cause ${cause}` };
  }
  const detail =
    obstacle.kind === 'barred' ? 'Xn with it is barred' : 'Xn was removed; restoreInterface brings it back';
  return { state: obstacle.kind, name: obstacle.neighbour, detail };
}

function ngFailure({ address, port }: Remote, records: Records): Status | undefined {
  const name = `amf:${address}:${port}`;
  const failure = setupFailures(records).find(({ amf }) => amf === name);
  if (failure === undefined) return undefined;
  if (failure.reason === 'no-answer')
    return { state: 'setup-unanswered', name, detail: 'no answer to NG SETUP REQUEST' };
  const cause = causeName(failure.cause);
  return { state: 'setup-refused', name, cause, detail: `NG SETUP FAILURE, with the cause ${cause}` };
}

/** Runs `read` again and again, until every record that it asks for has been loaded. */
async function withRecords<Value>(store: Pick<Store, 'read'>, read: (get: Step['get']) => Value): Promise<Value> {
  const loaded = new Map<string, unknown>();
  for (;;) {
    const missing = new Set<string>();
    const value = read(<Record>(table: Table<Record>, key: string) => {
      if (!loaded.has(table.keyOf(key))) missing.add(table.keyOf(key));
      return loaded.get(table.keyOf(key)) as Record | undefined;
    });
    if (missing.size === 0) return value;
    const values = await store.read([...missing]);
    for (const [index, key] of [...missing].entries()) loaded.set(key, values[index]);
  }
}
