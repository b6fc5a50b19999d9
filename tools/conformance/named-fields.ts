/** What the host is told has types but no schema, so the type checker is asked whether a field exists. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Rule } from './statement.ts';

const LIBRARIES = ['signalling', 'ran', 'mobility', 'dual-connectivity', 'global', 'ng'];

/**
 * A path begins with the name of a command, a question or an indication. It goes on in the command's input or in the
 * payload, or after `answer` in the question's answer, or after `outcome` in the command's outcome. Lists and unions
 * are looked through.
 */
const PRELUDE = `
import type { Command, Indication, Question } from '@xnplane/engine';
${LIBRARIES.map((name, index) => `import type * as library${index} from '@xnplane/${name}';`).join('\n')}
type Exports = ${LIBRARIES.map((_, index) => `typeof library${index}`).join(' & ')};
type Root<D> = D extends Command<infer Input, unknown, infer Outcome> ? Input | { outcome: Outcome }
  : D extends Question<infer Payload, infer Answer> ? Payload | { answer: Answer }
  : D extends Indication<infer Payload> ? Payload : never;
type Member<T, Key> = T extends readonly (infer Item)[] ? Member<Item, Key> : Key extends keyof T ? Exclude<T[Key], undefined> : never;
type At<T, Path> = Path extends [infer Key, ...infer Rest] ? At<Member<T, Key>, Rest> : T;
type Exists<Name extends keyof Exports, Path> = [At<Root<Exports[Name]>, Path>] extends [never] ? false : true;
`;

/** The rules that name a field of the host API which does not exist. */
export function withoutTheirField(root: string, rules: readonly Rule[]): Rule[] {
  const byHost = rules.filter(({ status }) => status === 'host');
  const claims = byHost.map(({ evidence }) => {
    const [name, ...path] = evidence.split('.');
    return `true satisfies Exists<${JSON.stringify(name)}, ${JSON.stringify(path)}>;\n`;
  });
  mkdirSync(join(root, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(root, '.cache', 'fields-'));
  try {
    writeFileSync(join(folder, 'claims.ts'), claims.join('') + PRELUDE);
    const project = { extends: join(root, 'tsconfig.json'), include: [], files: ['claims.ts'] };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(project));
    const checker = join(root, 'node_modules/typescript/bin/tsc');
    const { stdout, status } = spawnSync(process.execPath, [checker, '--pretty', 'false'], {
      cwd: folder,
      encoding: 'utf8',
    });
    const lines = new Set([...stdout.matchAll(/^claims\.ts\((\d+),/gm)].map(([, line]) => Number(line)));
    if ((status !== 0 && !stdout.includes('error TS')) || [...lines].some((line) => line > claims.length))
      throw new Error(`the fields could not be checked: ${stdout}`);
    return byHost.filter((_, index) => lines.has(index + 1));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
