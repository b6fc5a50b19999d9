import { execFileSync } from 'node:child_process';
import { ClusterError, hasCommand } from '../../tools/cluster/processes.ts';
import { ROOT, run } from '../proofs/run.ts';
import { type Cluster, NAMESPACE, NAMESPACE_MANIFEST } from './cluster.ts';
import { inArchive } from './images.ts';

/** A cluster of the user's. The test makes one namespace in it, and touches nothing else. */
export function namedCluster(context: string, load: string): Cluster {
  const kubectl = (args: string[], input = ''): string =>
    execFileSync('kubectl', ['--context', context, ...args], { input, encoding: 'utf8', stdio: 'pipe' });
  const runs = (): boolean =>
    kubectl(['get', 'namespaces', '-l', 'xnplane/test=true', '-o', 'name'])
      .split('\n')
      .includes(`namespace/${NAMESPACE}`);
  return {
    access: { kubectl: 'kubectl', env: {}, context },
    beside: [],
    kubectl: `kubectl --context ${context} -n ${NAMESPACE}`,
    requireTools() {
      if (!hasCommand('podman', '--version')) throw new ClusterError('This needs podman, to build the images.');
      if (!hasCommand('kubectl', '--context', context, 'get', '--raw', '/version'))
        throw new ClusterError(`kubectl cannot reach the context ${context}.`);
    },
    runs,
    up: async () => void kubectl(['create', '-f', '-'], NAMESPACE_MANIFEST),
    load: (images) => inArchive(Object.values(images), (file) => run(ROOT, 'sh', '-c', `${load} "$0"`, file)),
    down() {
      if (runs()) kubectl(['delete', 'namespace', NAMESPACE]);
    },
  };
}
