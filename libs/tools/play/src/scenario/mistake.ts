import { printable } from '@xnplane/display';
import { closest } from '@xnplane/text';

/** One thing that is wrong in a scenario. It never quotes bytes, which could be a key. */
export class Mistake extends Error {}

/** Every mistake of a file, one on each line, with its place. */
export class ScenarioFileError extends Error {
  override readonly name = 'ScenarioFileError';
}

const MAX_LISTED = 12;
const MAX_QUOTED = 60;

/** Case, hyphens and spaces do not tell names apart, so the ASN.1's, the prose's and `decode`'s are all one. */
export function bare(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, '');
}

export function quoted(word: string): string {
  return /[0-9a-f]{16}/i.test(word) ? 'that' : `"${printable(word.slice(0, MAX_QUOTED))}"`;
}

export function suggestion(word: string, names: readonly string[]): string {
  const meant = closest(word, names) ?? names.find((name) => word.length > 3 && bare(name).includes(bare(word)));
  if (meant) return `Did you mean ${meant}?`;
  if (names.length === 0) return 'There is none.';
  return `There are: ${names.slice(0, MAX_LISTED).join(', ')}${names.length > MAX_LISTED ? ', and more' : ''}.`;
}

/** The one of `names` that the word spells. */
export function oneOf<Name extends string>(word: string, names: readonly Name[], what: string): Name {
  const found = names.find((name) => name === word) ?? names.find((name) => bare(name) === bare(word));
  if (found === undefined) throw new Mistake(`${quoted(word)} is not ${what}. ${suggestion(word, names)}`);
  return found;
}
