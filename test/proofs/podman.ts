import { kafkaJars } from '../../tools/cluster/kafka.ts';
import { ROOT, run } from './run.ts';

process.env.CONTAINERS_CONF ??= `${ROOT}test/proofs/images/containers.conf`;

const BASE = 'localhost/xnplane-base';

export function podman(...args: string[]): Promise<string> {
  return run(ROOT, 'podman', ...args);
}

export function exists(image: string): Promise<boolean> {
  return podman('image', 'exists', image).then(
    () => true,
    () => false,
  );
}

/** Builds on a base that is made here, so that no image is pulled. */
export async function build(tag: string, ...args: string[]): Promise<void> {
  if (!(await exists(BASE))) await run(ROOT, 'test/proofs/images/base.sh');
  await podman('build', '--pull-never', '--network=host', '--build-arg', `BASE=${BASE}`, '-t', tag, ...args);
}

/** A local image with the real server, in place of the official one. */
export async function standIn(part: 'kafka' | 'redis'): Promise<string> {
  const tag = `localhost/xnplane-${part}`;
  if (!(await exists(tag))) await build(tag, '-f', 'test/proofs/images/Containerfile', '--target', part, kafkaJars());
  return tag;
}
