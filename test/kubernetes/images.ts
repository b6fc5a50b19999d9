import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ClusterError } from '../../tools/cluster/processes.ts';
import { build, exists, podman, standIn } from '../proofs/podman.ts';
import { ROOT } from '../proofs/run.ts';

const LAST_RELEASE: string = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).config.lastRelease;
const BUILT = 'localhost/xnplane:kubernetes';

/** `next` is `current` under another tag, which is enough to have every pod replaced. */
export type Images = Readonly<Record<'current' | 'next' | 'lastRelease' | 'kafka' | 'redis', string>>;

/** A folder that goes when the process exits, whatever ends it. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'xnplane-kubernetes-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A folder with these paths of the last release, or with all of it. */
export function lastRelease(...paths: string[]): string {
  const folder = temporaryFolder();
  const input = execFileSync('git', ['archive', LAST_RELEASE, ...paths], { cwd: ROOT, maxBuffer: 2 ** 30 });
  execFileSync('tar', ['-x', '-C', folder], { input });
  return folder;
}

export async function buildImages(anew: boolean): Promise<Images> {
  const last = `localhost/xnplane:release-${LAST_RELEASE}`;
  if (!(await exists(last))) {
    const source = lastRelease();
    await build(last, '-f', join(source, 'deploy/Dockerfile'), source);
  }
  if (anew) await build(BUILT, '-f', 'deploy/Dockerfile', '.');
  else if (!(await exists(BUILT))) throw new ClusterError('No earlier run has built the image.');
  // With its id as its tag, a kept cluster cannot take an older image for it.
  const id = (await podman('inspect', '-f', '{{.Id}}', BUILT)).slice(0, 12);
  const [current, next] = [`localhost/xnplane:${id}`, `localhost/xnplane:${id}-next`];
  await podman('tag', BUILT, current, next);
  return { current, next, lastRelease: last, kafka: await server('kafka'), redis: await server('redis') };
}

/** Kubernetes would try to pull an image with the tag `latest`. */
async function server(part: 'kafka' | 'redis'): Promise<string> {
  const name = await standIn(part);
  await podman('tag', name, `${name}:stand-in`);
  return `${name}:stand-in`;
}

/** What holds a pod's namespaces. */
export async function pauseImage(): Promise<string> {
  const tag = 'localhost/xnplane-pause:latest';
  if (await exists(tag)) return tag;
  const folder = temporaryFolder();
  copyFileSync(realpathSync('/usr/bin/catatonit'), join(folder, 'pause'));
  writeFileSync(join(folder, 'Containerfile'), 'FROM scratch\nCOPY pause /\nUSER 65535\nENTRYPOINT ["/pause", "-P"]\n');
  await build(tag, folder);
  return tag;
}

export async function inArchive(images: readonly string[], use: (file: string) => Promise<unknown>): Promise<void> {
  const file = join(temporaryFolder(), 'images.tar');
  await podman('save', '-m', '-o', file, ...images);
  await use(file);
  rmSync(file);
}
