import type { Step } from '@xnplane/engine';
import type { Config, NeighbourSettings } from '@xnplane/settings';

const byName = new WeakMap<Config, ReadonlyMap<string, NeighbourSettings>>();

/** What the operator has said of a neighbour. */
export function neighbourSettingsOf({ config }: Step, name: string): NeighbourSettings | undefined {
  if (!byName.has(config)) byName.set(config, new Map(config.xn.neighbours.map((one) => [one.name, one])));
  return byName.get(config)?.get(name);
}
