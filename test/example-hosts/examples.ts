/** The hosts of docs/examples that share one command line. Each of them goes through the whole suite. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformSync } from 'esbuild';
import { hasCommand } from '../../tools/cluster/processes.ts';
import { cached } from '../cached.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const GRPCIO_VERSION = '1.86.0';

export interface Program {
  /** All that comes before the API's address. */
  readonly command: readonly [string, ...string[]];
  readonly variables?: Readonly<Record<string, string>>;
}

export interface Example {
  readonly name: string;
  /** Whether this machine has the tools for it. CI installs them, and must not pass without. */
  readonly runnable: boolean;
  /** Fetches and generates what the example needs. `folder` is its own. */
  prepare(folder: string): Program;
}

function preparePython(folder: string): Program {
  // The packages hold native code, which fits one version of Python.
  const python = execFileSync('python3', ['-c', 'import sys; print(sys.implementation.cache_tag)']).toString().trim();
  const wanted = ['grpcio', 'grpcio-tools'].map((name) => `${name}==${GRPCIO_VERSION}`);
  const packages = cached(`grpcio-${GRPCIO_VERSION}-${python}`, (run) =>
    run('python3', '-m', 'pip', 'install', '--only-binary=:all:', '--no-compile', '--target', 'out', ...wanted),
  );
  const variables = { PYTHONPATH: [packages, folder].join(delimiter) };
  const protos = readdirSync(join(ROOT, 'proto'), { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.proto'),
  );
  execFileSync(
    'python3',
    ['-m', 'grpc_tools.protoc', '-I', 'proto', `--python_out=${folder}`, `--grpc_python_out=${folder}`, ...protos],
    { cwd: ROOT, env: { ...process.env, ...variables } },
  );
  return { command: ['python3', join(ROOT, 'docs/examples/host.py')], variables };
}

/** The built repository stands for the installed package. */
function prepareTypeScript(folder: string): Program {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/xnplane'));
  const { code } = transformSync(readFileSync(join(ROOT, 'docs/examples/host.mts'), 'utf8'), { loader: 'ts' });
  writeFileSync(join(folder, 'host.mjs'), code);
  return { command: [process.execPath, join(folder, 'host.mjs')] };
}

export const EXAMPLES: readonly Example[] = [
  {
    name: 'host.py',
    runnable: Boolean(process.env.CI) || hasCommand('python3', '-m', 'pip', '--version'),
    prepare: preparePython,
  },
  { name: 'host.mts', runnable: true, prepare: prepareTypeScript },
];
