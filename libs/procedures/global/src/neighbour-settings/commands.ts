import { command, type Partition, Rejection, type Step, type Topology } from '@xnplane/engine';
import { type NodeName, neighbourNames, ownNodeName } from '@xnplane/ran';
import { type NeighbourEntry, neighbourEntries, neighbourEntry, neighbourEntryNames } from '@xnplane/signalling';
import { neighboursWithRemovals } from '../setup/removed-interfaces.ts';
import { afterFile, afterHost, applySettings, storeChanges } from './changes.ts';
import {
  listNeighbourSettingsSchema,
  type NeighbourSettingsListed,
  type NeighboursChanged,
  removeNeighbourSchema,
  setNeighbourSchema,
  setNeighboursSchema,
} from './host-contract.ts';

/** One partition takes all these commands, so that they keep their order. */
const partition = (_: unknown, topology: Topology): Partition => topology.byKey('global', 'neighbour-settings');

/** As many as the file may have. */
const MAX_ENTRIES = 4096;

function changeOne(step: Step, name: NodeName, entry: NeighbourEntry | undefined): NeighboursChanged {
  const outcome = storeChanges(step, new Map([[name, neighbourEntry(step, name)]]), new Map([[name, entry]]));
  applySettings(step, [name]);
  return outcome;
}

export const setNeighbour = command({
  name: 'setNeighbour',
  input: setNeighbourSchema,
  partition,
  run(given, step) {
    const { name } = given;
    if (name === ownNodeName(step.config)) throw new Rejection('invalid', `${name} is this node`);
    const before = neighbourEntry(step, name);
    if (before === undefined && neighbourEntryNames(step).length >= MAX_ENTRIES)
      throw new Rejection('exhausted', `${MAX_ENTRIES} neighbours have settings already`);
    return changeOne(step, name, afterHost(before, given));
  },
});

/** Forgets the settings, whoever gave them. The interface stays, and one that was barred comes back. */
export const removeNeighbour = command({
  name: 'removeNeighbour',
  input: removeNeighbourSchema,
  partition,
  run({ name }, step) {
    if (neighbourEntry(step, name) === undefined) throw new Rejection('not-found', `there are no settings for ${name}`);
    return changeOne(step, name, undefined);
  },
});

export const setNeighbours = command({
  name: 'setNeighbours',
  input: setNeighboursSchema,
  partition,
  run(input, step) {
    const before = new Map(neighbourEntries(step).map((entry) => [entry.name, entry]));
    const given = new Map(input.neighbours.map((one) => [one.name, one]));
    const names = [...new Set([...before.keys(), ...given.keys()])];
    const after = new Map(names.map((name) => [name, afterFile(name, before.get(name), given.get(name))]));
    const outcome = storeChanges(step, before, after);
    // This replica may have started with the new file, so even unchanged settings may be newer than an interface.
    applySettings(step, [...new Set([...neighbourNames(step), ...neighboursWithRemovals(step)])]);
    return outcome;
  },
});

export const listNeighbourSettings = command({
  name: 'listNeighbourSettings',
  input: listNeighbourSettingsSchema,
  partition,
  run({ name }, step): NeighbourSettingsListed {
    const entries = name === undefined ? neighbourEntries(step) : [neighbourEntry(step, name) ?? []].flat();
    const operational = new Set(neighbourNames(step));
    return {
      result: 'done',
      neighbours: entries.map((entry) => ({ ...entry, operational: operational.has(entry.name) })),
    };
  },
});
