/** Checks every package.json against the layers. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { type Workspace, workspaceProblems } from './workspace-rules.ts';

function read(folder: string): Workspace {
  return { ...JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')), folder };
}

function workspacesIn(parent: string): Workspace[] {
  return readdirSync(parent, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && entry.name !== 'node_modules')
    .map(({ name }) => `${parent}/${name}`)
    .flatMap((folder) => (existsSync(`${folder}/package.json`) ? read(folder) : workspacesIn(folder)));
}

const workspaces = ['apps', 'libs'].flatMap(workspacesIn);
const problems = workspaceProblems(read('.'), workspaces);
for (const problem of problems) console.error(problem);
console.log(`${workspaces.length} workspaces checked, ${problems.length} wrong dependencies`);
process.exitCode = problems.length > 0 ? 1 : 0;
