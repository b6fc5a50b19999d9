/** Names a commit. Whoever has seen its effects can so ask the store whether it still has it. */
export interface Witness {
  /** Rises within a generation. */
  readonly commit: number;
  /** Tells the commit from one that was given the same number after a rollback. It means nothing outside this library. */
  readonly token: string;
}

export interface GenerationWitness extends Witness {
  readonly generation: number;
}

/** As the scripts take them. Within one life the latest commit stands for all. */
export function witnessArguments(witnesses: Iterable<GenerationWitness>): (string | number)[] {
  const latest = new Map<string, GenerationWitness>();
  for (const witness of witnesses) {
    const life = `${witness.generation}/${witness.token}`;
    if (witness.commit >= (latest.get(life)?.commit ?? 0)) latest.set(life, witness);
  }
  return [...latest.values()].flatMap(({ generation, commit, token }) => [generation, commit, token]);
}
