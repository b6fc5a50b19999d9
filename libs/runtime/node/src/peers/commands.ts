/** The commands that change whom the node dials and accepts. They change the store, and the gateway follows it. */
import { type Command, command, type Definition, Rejection, type Step } from '@xnplane/engine';
import { amfSchema, type PeerLists, type PeerSettings, peerListsSchema, peerName, peerSchema } from '@xnplane/settings';
import { warnOfProfile } from '@xnplane/signalling';
import { z } from 'zod';
import { withEntry, withFileChanges, without } from './entries.ts';
import { gatewayDefinitions } from './gateway-plan.ts';
import {
  acceptSchema,
  amfAddressSchema,
  type ListsInForce,
  type ListsOutcome,
  peerAddressSchema,
  peersChanged,
} from './host-contract.ts';
import { storedLists, storeLists } from './stored-lists.ts';

const partition: Command<unknown>['partition'] = (_, topology) => topology.byKey('global', '');

function change(step: Step, lists: Partial<PeerLists>, file = storedLists(step).file): ListsOutcome {
  const current = { ...storedLists(step).current, ...lists };
  const [issue] = peerListsSchema.safeParse(current).error?.issues ?? [];
  if (issue) throw new Rejection('exhausted', `${z.core.toDotPath(issue.path)}: ${issue.message}`);
  return { result: storeLists(step, { current, file }) ? 'changed' : 'unchanged' };
}

function remove(step: Step, list: 'peers' | 'amfs', entry: Pick<PeerSettings, 'address' | 'port'>): ListsOutcome {
  const before = storedLists(step).current[list];
  const after = without(before, [entry]);
  if (after.length === before.length)
    throw new Rejection('not-found', `${peerName(entry)} is not among the ${list === 'peers' ? 'peers' : 'AMFs'}`);
  return change(step, { [list]: after });
}

export const setPeer = command({
  name: 'setPeer',
  input: peerSchema,
  partition,
  run(peer, step) {
    // We dial this peer, so it need not redial.
    warnOfProfile(step, undefined, peer.profile && { ...peer.profile, neverRedials: false });
    return change(step, { peers: withEntry(storedLists(step).current.peers, peer) });
  },
});

export const removePeer = command({
  name: 'removePeer',
  input: peerAddressSchema,
  partition,
  run: (peer, step) => remove(step, 'peers', peer),
});

export const setAmf = command({
  name: 'setAmf',
  input: amfSchema,
  partition,
  run(amf, step) {
    if (step.config.ng === undefined)
      throw new Rejection('wrong-state', 'NG is off: start the node with a section ng, such as ng: { amfs: [] }');
    return change(step, { amfs: withEntry(storedLists(step).current.amfs, amf) });
  },
});

export const removeAmf = command({
  name: 'removeAmf',
  input: amfAddressSchema,
  partition,
  run: (amf, step) => remove(step, 'amfs', amf),
});

export const addAccepted = command({
  name: 'addAccepted',
  input: acceptSchema,
  partition,
  run: ({ network }, step) => change(step, { accept: [...new Set([...storedLists(step).current.accept, network])] }),
});

export const removeAccepted = command({
  name: 'removeAccepted',
  input: acceptSchema,
  partition,
  run({ network }, step) {
    const { accept } = storedLists(step).current;
    if (!accept.includes(network)) throw new Rejection('not-found', `${network} is not on the accept list`);
    return change(step, { accept: accept.filter((one) => one !== network) });
  },
});

/** Takes the lists of the file. An entry that commands have changed stays so, until the file changes that entry. */
export const reloadPeers = command({
  name: 'reloadPeers',
  input: peerListsSchema,
  partition,
  run(after, step) {
    const { file: before, current } = storedLists(step);
    const kept = current.accept.filter((one) => after.accept.includes(one) || !before.accept.includes(one));
    const lists = {
      peers: withFileChanges(current.peers, before.peers, after.peers),
      amfs: withFileChanges(current.amfs, before.amfs, after.amfs),
      accept: [...new Set([...kept, ...after.accept.filter((one) => !before.accept.includes(one))])],
    };
    return change(step, lists, after);
  },
});

export const getPeers = command({
  name: 'getPeers',
  input: z.strictObject({}),
  partition,
  run: (_, step): ListsInForce => ({ result: 'done', ...storedLists(step).current }),
});

export const peerDefinitions: readonly Definition[] = [
  setPeer,
  removePeer,
  setAmf,
  removeAmf,
  addAccepted,
  removeAccepted,
  reloadPeers,
  getPeers,
  peersChanged,
  ...gatewayDefinitions,
];
