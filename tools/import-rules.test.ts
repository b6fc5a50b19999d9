import { expect, it } from 'vitest';
import { importProblems } from './import-rules.ts';

const problems = (workspace: string, specifier: string): string[] =>
  importProblems({
    file: `${workspace}/src/a.ts`,
    workspace,
    declared: ['@xnplane/engine', '@xnplane/global'],
    source: `import { a } from '${specifier}';`,
  });

it.each([
  ['libs/xnap', '@xnplane/engine', 'is not in a lower layer'],
  ['libs/procedures/mobility', '@xnplane/global', 'is not in a lower layer'],
  ['libs/procedures/mobility', 'ioredis', 'procedures do no I/O'],
  ['libs/engine', '@nestjs/core', 'NestJS belongs in apps'],
  ['libs/engine', '../../ran/src/names.ts', 'leaves its workspace'],
  ['libs/node', '@xnplane/ran', 'is not declared in libs/node/package.json'],
])('%s may not import %s', (workspace, specifier, problem) => {
  expect(problems(workspace, specifier)).toEqual([`${workspace}/src/a.ts: ${specifier}: ${problem}`]);
});

it('lets a procedure import the engine', () => {
  expect(problems('libs/procedures/mobility', '@xnplane/engine')).toEqual([]);
});
