import { z } from 'zod';

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

const line = (path: Path, message: string): string => [z.core.toDotPath(path), message].filter(Boolean).join(': ');

/** The keys of a union's value that none of its forms knows. */
function strayKeys(forms: readonly (readonly Issue[])[]): string[] {
  const [first = [], ...others] = forms.map((issues) =>
    issues.flatMap((issue) => (issue.code === 'unrecognized_keys' && issue.path.length === 0 ? issue.keys : [])),
  );
  return first.filter((key) => others.every((keys) => keys.includes(key)));
}

/** What is wrong with a host's input, in lines that each name their key. */
export function complaintsOf(issue: Issue): string[] {
  const { path, message } = issue;
  // A message of the schema's own is shared by all the unknown keys, and so names none.
  if (issue.code === 'unrecognized_keys' && !issue.keys.every((key) => message.includes(`"${key}"`)))
    return issue.keys.map((key) => line([...path, key], message));
  const stray = issue.code === 'invalid_union' ? strayKeys(issue.errors) : [];
  return [...stray.map((key) => line([...path, key], 'is not a known key')), line(path, message)];
}
