import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CACHE, ClusterError, hasCommand, owned } from '../../../tools/cluster/processes.ts';
import { cached } from '../../cached.ts';
import { ROOT, run } from '../../proofs/run.ts';
import { type Cluster, NAMESPACE, NAMESPACE_MANIFEST } from '../cluster.ts';
import { inArchive, pauseImage } from '../images.ts';

const KUBERNETES = '1.34.3';
const METRICS_SERVER = '0.8.1';
const KUBERNETES_FOLDER = `kubernetes-node-${KUBERNETES}`;
const DEBIAN_PACKAGES =
  'containerd runc containernetworking-plugins iproute2 iptables conntrack catatonit podman debootstrap';

const SCRIPT = fileURLToPath(new URL('cluster.sh', import.meta.url));
const FOLDER = join(CACHE, 'kubernetes-cluster');
const BESIDE = ['nsenter', '--net=/run/netns/xnplane-world'];

/** The folders with Kubernetes' programs. */
function programs(): string[] {
  const packages = ['server', 'node', 'client'].map((part) => `kubernetes-${part}=${KUBERNETES}`);
  const fromConda = cached(KUBERNETES_FOLDER, (fetch) =>
    fetch(
      'micromamba',
      'create',
      '-y',
      '-p',
      './out',
      '--override-channels',
      '-c',
      'conda-forge',
      ...packages,
      'etcd',
      'coredns',
    ),
  );
  const fromGo = cached(`metrics-server-${METRICS_SERVER}`, (fetch) =>
    fetch(
      'sh',
      '-c',
      `GOBIN="$PWD/out" CGO_ENABLED=0 go install sigs.k8s.io/metrics-server/cmd/metrics-server@v${METRICS_SERVER}`,
    ),
  );
  return [join(fromConda, 'bin'), fromGo];
}

/** A cluster of one node on this machine, in namespaces of its own. cluster.sh says how. */
export function localCluster(): Cluster {
  const kubectl = join(CACHE, KUBERNETES_FOLDER, 'bin/kubectl');
  const env = { KUBECONFIG: join(FOLDER, 'admin.conf'), KUBECACHEDIR: join(FOLDER, 'kubectl') };
  const down = (): void => void spawnSync('setsid', ['--wait', SCRIPT, 'down', FOLDER], { stdio: 'inherit' });
  const typed = [...BESIDE, kubectl, '--kubeconfig', env.KUBECONFIG, '-n', NAMESPACE];
  return {
    access: { kubectl, env },
    beside: BESIDE,
    kubectl: typed.join(' '),
    requireTools() {
      if (process.getuid?.() !== 0) throw new ClusterError('A cluster of its own needs root. Or use --context.');
      const commands = ['containerd', 'runc', 'ip', 'iptables', 'conntrack', 'catatonit', 'podman', 'debootstrap'];
      if (!commands.every((one) => hasCommand('which', one)) || !existsSync('/usr/lib/cni/bridge'))
        throw new ClusterError(`Install these first: apt-get install --no-install-recommends ${DEBIAN_PACKAGES}`);
      if (!hasCommand('micromamba', '--version') || !hasCommand('go', 'version'))
        throw new ClusterError('This needs micromamba, for Kubernetes, and Go, for its metrics server.');
      if (!existsSync('/proc/sys/net/bridge')) throw new ClusterError('Run this first: modprobe br_netfilter');
    },
    runs: () => hasCommand(SCRIPT, 'runs', FOLDER),
    async up() {
      // A run that was killed has left its namespaces.
      down();
      const PATH = [...programs(), process.env.PATH].join(':');
      const starting = owned(spawn(SCRIPT, ['up', FOLDER], { env: { PATH }, stdio: 'inherit' }));
      if ((await once(starting, 'exit'))[0] !== 0) throw new ClusterError('The cluster did not start.');
      execFileSync(typed[0] as string, [...typed.slice(1), 'create', '-f', '-'], {
        input: NAMESPACE_MANIFEST,
        env: { PATH, ...env },
      });
    },
    async load(images) {
      const present = (await run(ROOT, SCRIPT, 'images', FOLDER)).split('\n');
      const missing = [...Object.values(images), await pauseImage()].filter((name) => !present.includes(name));
      if (missing.length > 0) await inArchive(missing, (file) => run(ROOT, SCRIPT, 'load', FOLDER, file));
    },
    down,
  };
}
