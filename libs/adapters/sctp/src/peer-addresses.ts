import { lookup } from 'node:dns/promises';
import { canonical, type Family, familyOf, isHostName } from './addresses.ts';
import type { DialFailure } from './dial-failure.ts';

/** Gives a host name's addresses, or rejects with an error that has a `code`. */
export type Resolver = (name: string) => Promise<readonly string[]>;

export const systemResolver: Resolver = async (name) =>
  (await lookup(name, { all: true })).map(({ address }) => address);

const NOT_FOUND = ['ENOTFOUND', 'ENODATA'];

/** A peer's addresses: those that were given as such, and those that its host names had at the last dial. */
export class PeerAddresses {
  readonly hasNames: boolean;
  private readonly literals: readonly string[];
  private readonly records = new Map<string, readonly string[]>();
  private turn = 0;

  constructor(given: readonly string[]) {
    this.literals = given.filter((one) => !isHostName(one)).map(canonical);
    for (const name of given.filter(isHostName)) this.records.set(name, []);
    this.hasNames = this.records.size > 0;
  }

  has(address: string): boolean {
    return this.literals.includes(address) || [...this.records.values()].some((all) => all.includes(address));
  }

  /** Gives the first failure, if a name has one. */
  async resolve(resolver: Resolver): Promise<DialFailure | undefined> {
    const failures = await Promise.all([...this.records.keys()].map((name) => this.resolveName(name, resolver)));
    return failures.find((failure) => failure !== undefined);
  }

  /**
   * The addresses to dial. A name's records may belong to different hosts, so each dial takes one of them, in turn.
   * A multi-homed peer announces its other addresses in the handshake.
   */
  next(families: readonly Family[]): string[] {
    const usable = (all: readonly string[]): string[] => all.filter((one) => families.includes(familyOf(one)));
    const turn = this.turn++;
    const named = [...this.records.values()].map(usable).flatMap((all) => all[turn % all.length] ?? []);
    return [...new Set([...usable(this.literals), ...named])];
  }

  /** Keeps to the record of the last dial, which has worked. */
  repeatLast(): void {
    this.turn = Math.max(0, this.turn - 1);
  }

  private async resolveName(name: string, resolver: Resolver): Promise<DialFailure | undefined> {
    try {
      // DNS rotates its answers, which would upset our own turns.
      this.records.set(name, [...new Set((await resolver(name)).map(canonical))].sort());
      return undefined;
    } catch (error) {
      const { code = 'no code' } = error as NodeJS.ErrnoException;
      // While the resolver itself fails, the last addresses are the best that we know.
      if (!NOT_FOUND.includes(code))
        return { cause: 'name-lookup-failed', detail: `the name ${name} could not be looked up (${code})` };
      this.records.set(name, []);
      return { cause: 'name-not-found', detail: `the name ${name} was not found` };
    }
  }
}
