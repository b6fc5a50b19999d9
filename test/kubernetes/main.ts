/** `npm run test:kubernetes`: provides a cluster and the images, runs the steps against them, and takes all down again. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { ClusterError, owned, terminate } from '../../tools/cluster/processes.ts';
import { helmCommand } from '../chart/tools.ts';
import type { Cluster } from './cluster.ts';
import { buildImages } from './images.ts';
import { localCluster } from './local/local-cluster.ts';
import { namedCluster } from './named-cluster.ts';
import type { Plan } from './release.ts';
import { STEPS } from './steps/index.ts';

const USAGE = `npm run test:kubernetes -- [STEP...] [options]

Steps, all of them unless some are named:
${Object.entries(STEPS)
  .map(([name, { shows }]) => `  ${name.padEnd(16)}${shows}`)
  .join('\n')}

Options:
  --keep          leave the cluster and the release running; later runs use them, until --down
  --down          only take down what was kept
  --no-build      use the image of the last run
  --context NAME  use this context of your kubeconfig, in a new namespace; its Services must be reachable from here
  --load COMMAND  with --context: what loads an archive of images, such as "kind load image-archive"
  --values FILE   more values for the chart`;

function options() {
  try {
    const flag = { type: 'boolean' } as const;
    const text = { type: 'string' } as const;
    const { values, positionals } = parseArgs({
      allowPositionals: true,
      options: { keep: flag, down: flag, 'no-build': flag, help: flag, context: text, load: text, values: text },
    });
    const unknown = positionals.find((name) => !Object.hasOwn(STEPS, name));
    if (unknown) throw new Error(`There is no step ${unknown}.`);
    if (!values.down && !values.context !== !values.load) throw new Error('--context and --load go together.');
    return { ...values, steps: positionals.length > 0 ? positionals : Object.keys(STEPS) };
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${USAGE}`);
    process.exit(2);
  }
}

async function timed<Result>(what: string, work: () => Promise<Result>): Promise<Result> {
  const start = performance.now();
  const result = await work();
  console.log(`${what}: ${((performance.now() - start) / 1000).toFixed(0)} s`);
  return result;
}

const given = options();
const cluster: Cluster = given.context ? namedCluster(given.context, given.load ?? '') : localCluster();
if (given.help) console.log(USAGE);
else if (given.down) cluster.down();
else {
  let steps: ReturnType<typeof spawn> | undefined;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.on(signal, () => void terminate(steps).then(() => process.exit(130)));
  try {
    cluster.requireTools();
    const helm = helmCommand();
    const images = await timed('Built the images', () => buildImages(!given['no-build']));
    const wasKept = cluster.runs();
    if (!wasKept && !given.keep) process.on('exit', () => cluster.down());
    if (!wasKept) await timed('Brought the cluster up', () => cluster.up());
    await timed('Loaded the images', () => cluster.load(images));
    const plan: Plan = {
      ...cluster.access,
      helm,
      images,
      steps: given.steps,
      values: given.values && resolve(process.env.INIT_CWD ?? '.', given.values),
    };
    const script = fileURLToPath(new URL('run-steps.ts', import.meta.url));
    const [command = '', ...args] = [
      ...cluster.beside,
      process.execPath,
      '--import',
      'tsx',
      script,
      JSON.stringify(plan),
    ];
    steps = owned(spawn(command, args, { stdio: 'inherit' }));
    process.exitCode = (await once(steps, 'exit'))[0] ?? 1;
    if (wasKept || given.keep) console.log(`Kept, until --down. Look into it with: ${cluster.kubectl}`);
  } catch (error) {
    console.error(error instanceof ClusterError ? error.message : error);
    process.exitCode = 1;
  }
}
