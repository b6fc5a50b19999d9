import { posix } from 'node:path';
import { expect, it } from 'vitest';
import { testOnlyImports, type Workspace, workspaceProblems } from './workspace-rules.ts';

const ROOT: Workspace = { folder: '.', name: 'xnplane', dependencies: { zod: '*' } };
const isFolder = (text: string): boolean => /^(libs|apps)\//.test(text);
const nameOf = (text: string): string => (isFolder(text) ? `@xnplane/${posix.basename(text)}` : text);

function workspace(folder: string, ...dependencies: string[]): Workspace {
  return {
    folder,
    name: nameOf(folder),
    dependencies: Object.fromEntries(dependencies.map((dependency) => [nameOf(dependency), '*'])),
  };
}

function problems(from: string, to: string): string[] {
  return workspaceProblems(ROOT, [workspace(from, to), ...(isFolder(to) ? [workspace(to)] : [])]);
}

it.each([
  ['libs/codec/xnap', 'libs/engine', 'is in a higher layer'],
  ['libs/engine', 'libs/ran/settings', 'is in a higher layer'],
  ['libs/ran/settings', 'libs/signalling', 'is in a higher layer'],
  ['libs/ran/settings', 'libs/ran/model', 'is in a higher layer'],
  ['libs/adapters/new', 'libs/runtime/node', 'is in a higher layer'],
  ['libs/procedures/mobility', 'libs/procedures/global', 'is another family'],
  ['libs/procedures/mobility', 'libs/procedures/ng', 'is another family'],
  ['libs/procedures/ng', 'libs/procedures/global', 'is another family'],
  ['libs/procedures/mobility', 'libs/adapters/redis', 'does I/O'],
  ['libs/procedures/mobility', 'ioredis', 'may do I/O'],
  ['libs/engine', '@nestjs/core', 'belongs to the services'],
  ['libs/engine', '@xnplane/misspelt', 'is no workspace'],
  ['apps/cli', 'apps/api', 'is an app'],
  ['libs/exports', 'apps/console', 'is an app'],
  ['apps/cli', 'libs/testing/lab', 'is for tests only'],
  ['apps/cli', 'libs/exports', "is for the package's users"],
])('%s may not depend on %s', (from, to, problem) => {
  expect(problems(from, to)).toEqual([`${from}: ${nameOf(to)} ${problem}`]);
});

it.each([
  ['libs/procedures/mobility', 'libs/engine'],
  ['libs/procedures/mobility', 'zod'],
  ['libs/procedures/ng', 'libs/procedures/mobility'],
  ['libs/adapters/new', 'libs/adapters/grpc'],
  ['apps/cli', 'apps/console'],
])('%s may depend on %s', (from, to) => {
  expect(problems(from, to)).toEqual([]);
});

it('lets the tests of any layer use the lab', () => {
  const engine = { ...workspace('libs/engine'), devDependencies: { '@xnplane/lab': '*' } };
  expect(workspaceProblems(ROOT, [engine, workspace('libs/testing/lab', 'libs/engine')])).toEqual([]);
});

it('finds types that source takes from a devDependency', () => {
  const engine = { ...workspace('libs/engine'), devDependencies: { '@xnplane/lab': '*', '@xnplane/ng': '*' } };
  const source = "import type { Lab } from '@xnplane/lab';\nimport type { Pdu } from '@xnplane/ngap';";
  expect(testOnlyImports(engine, source)).toEqual(['@xnplane/lab']);
});

it('refuses a cycle within a layer', () => {
  const cycle = [workspace('libs/tools/a', 'libs/tools/b'), workspace('libs/tools/b', 'libs/tools/a')];
  expect(workspaceProblems(ROOT, cycle)).toContain(
    'libs/tools/a: depends on itself: @xnplane/a → @xnplane/b → @xnplane/a',
  );
});

it('refuses a workspace outside the layers', () => {
  expect(workspaceProblems(ROOT, [workspace('libs/stray')])).toEqual(['libs/stray: is not in the folder of a layer']);
});

it('refuses two ranges of one package', () => {
  const engine = { ...workspace('libs/engine'), dependencies: { zod: '^3.0.0' } };
  expect(workspaceProblems(ROOT, [engine])).toEqual(['libs/engine: zod is ^3.0.0, and * in .']);
});
