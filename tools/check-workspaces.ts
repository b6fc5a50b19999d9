/** Checks every package.json against the layers. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { testOnlyImports, type Workspace, workspaceProblems } from './workspace-rules.ts';

function read(folder: string): Workspace {
  return { ...JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')), folder };
}

function workspacesIn(parent: string): Workspace[] {
  return readdirSync(parent, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && entry.name !== 'node_modules')
    .map(({ name }) => `${parent}/${name}`)
    .flatMap((folder) => (existsSync(`${folder}/package.json`) ? read(folder) : workspacesIn(folder)));
}

function sourceProblems(workspace: Workspace): string[] {
  return readdirSync(`${workspace.folder}/src`, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.test.ts'))
    .map((file) => `${workspace.folder}/src/${file}`)
    .flatMap((file) =>
      testOnlyImports(workspace, readFileSync(file, 'utf8')).map((name) => `${file}: ${name} is only a devDependency`),
    );
}

const workspaces = ['apps', 'libs'].flatMap(workspacesIn);
const problems = [...workspaceProblems(read('.'), workspaces), ...workspaces.flatMap(sourceProblems)];
for (const problem of problems) console.error(problem);
console.log(`${workspaces.length} workspaces checked, ${problems.length} wrong dependencies`);
process.exitCode = problems.length > 0 ? 1 : 0;
