import type { ConfigInput } from '@xnplane/settings';
import type { SimulatedAmf } from '@xnplane/simulated-amf';
import type { Actor } from './actor.ts';

export interface Scenario<Role extends string = string> {
  readonly name: string;
  readonly summary: string;
  /** Changes to `sampleConfig`. The nodes get the ids 1, 2, ... in this order. */
  readonly nodes: Readonly<Record<Role, Partial<ConfigInput>>>;
  /** The first of each pair dials the second. */
  readonly links: readonly (readonly [NoInfer<Role>, NoInfer<Role>])[];
  /** Set where `play` is to begin before Xn is up on every TNL association. */
  readonly playsSetup?: true;
  /** Puts the simulated AMF on the stage, with NG up to every node. */
  readonly withAmf?: true;
  /** It throws if anything goes otherwise than it should, and leaves no UE association or tunnel behind. */
  play(cast: Readonly<Record<Role, Actor>>, amf: SimulatedAmf): Promise<void>;
}

export function scenario<Role extends string>(definition: Scenario<Role>): Scenario {
  return definition as Scenario;
}

/** The parties of a scenario's ladder. */
export function partiesOf({ nodes, withAmf }: Scenario): string[] {
  return [...Object.keys(nodes), ...(withAmf ? [AMF] : [])];
}

export const AMF = 'AMF';
