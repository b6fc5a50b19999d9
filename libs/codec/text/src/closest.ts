import { distance } from 'fastest-levenshtein';

const bare = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, '');

/** The name that someone who typed `word` probably meant, if any is near enough. */
export function closest(word: string, names: readonly string[]): string | undefined {
  const typed = bare(word);
  const ranked = names.map((name) => ({ name, edits: distance(typed, bare(name)) })).sort((a, b) => a.edits - b.edits);
  const allowed = typed.length < 3 ? 1 : Math.max(2, typed.length / 4);
  const begins = (long: string, short: string): boolean => short.length >= 3 && long.startsWith(short);
  return (
    ranked.find(({ edits }) => edits <= allowed && edits < typed.length) ??
    ranked.find(({ name }) => begins(bare(name), typed) || begins(typed, bare(name)))
  )?.name;
}
