/** Checks that imports point one way, and that each workspace declares the workspaces that it imports. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { importProblems } from './import-rules.ts';

const listed = execFileSync('git', ['ls-files', '--cached', '--others', '--exclude-standard', 'apps', 'libs'], {
  encoding: 'utf8',
});
const files = listed.split('\n').filter((file) => /\.tsx?$/.test(file) && existsSync(file));
const problems = files.flatMap((file) => {
  const workspace = /^(libs\/procedures|libs|apps)\/[^/]+/.exec(file)?.[0] ?? '';
  const { dependencies = {} } = JSON.parse(readFileSync(`${workspace}/package.json`, 'utf8'));
  return importProblems({ file, workspace, declared: Object.keys(dependencies), source: readFileSync(file, 'utf8') });
});
for (const problem of problems) console.error(problem);
console.log(`${files.length} files checked, ${problems.length} wrong imports`);
process.exitCode = problems.length > 0 ? 1 : 0;
