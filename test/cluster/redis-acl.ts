import { readFileSync } from 'node:fs';

/** The rules of the ACL that the manual gives, such as `+get`. */
export function documentedCommands(): string[] {
  const manual = readFileSync(new URL('../../docs/cluster.md', import.meta.url), 'utf8');
  return /^ACL SETUSER [^`]+/m.exec(manual)?.[0].match(/\+[a-z|]+/g) ?? [];
}

/** The arguments of `redis-server` for a user `xn` who may do no more than that. */
export function narrowUser(password: string): string[] {
  return ['--user', 'xn', 'on', `>${password}`, '~xnplane-*', ...documentedCommands()];
}

/** The commands that Redis has refused, from the reply to ACL LOG. */
export function refusedCommands(log: unknown): string[] {
  const entries = (log as string[][]).filter((entry) => entry[entry.indexOf('reason') + 1] !== 'auth');
  return [...new Set(entries.map((entry) => entry[entry.indexOf('object') + 1] as string))];
}
