import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SERVICES } from '@xnplane/services';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { until } from '../../tools/cluster/processes.ts';
import { find, podsOf, render } from '../chart/helm.ts';
import { scratchFolder } from '../cli.ts';
import { build, podman } from './podman.ts';

const IMAGE = 'localhost/xnplane:proof';
/** As the chart confines a pod, and with no network but loopback. */
const CONFINED = [
  '--pull=never',
  '--read-only',
  '--read-only-tmpfs=false',
  '--cap-drop=ALL',
  '--security-opt=no-new-privileges',
  '--network=none',
];
const folder = scratchFolder();
const mount = ['-v', `${folder}:/etc/xnplane/config:ro`];
const FILE = '/etc/xnplane/config/node.yaml';

beforeAll(async () => {
  await build(IMAGE, '-f', 'deploy/Dockerfile', '.');
  const { data } = find(await render({ config: { xn: { accept: ['127.0.0.1'] } } }), 'ConfigMap', 'config');
  writeFileSync(join(folder, 'node.yaml'), data['node.yaml']);
  chmodSync(folder, 0o755);
});

/** Starts a container, and waits for a message in its log. */
async function start(message: string, ...command: string[]): Promise<string> {
  const id = (await podman('run', '-d', ...CONFINED, ...mount, IMAGE, ...command)).trim();
  onTestFinished(async () => void (await podman('rm', '-f', '-t', '0', id)));
  await until(`it logs ${message}`, async () => (await podman('logs', id)).includes(`"${message}"`), 30_000);
  return id;
}

describe('the image, as non-root on a read-only file system', () => {
  it('is confined', async () => {
    const look = 'id -u; grep CapEff /proc/self/status; touch /tmp/x 2>&1; true';
    expect(await podman('run', '--rm', ...CONFINED, IMAGE, 'sh', '-c', look)).toMatch(
      /^1000\nCapEff:\s0+\n.*Read-only/,
    );
  });

  it('runs the demo', async () => {
    expect(await podman('run', '--rm', ...CONFINED, IMAGE)).toContain('UE CONTEXT RELEASE');
  });

  it("runs a node with the chart's wildcard address, and hands a UE to it", async () => {
    const id = await start('ready', 'xnplane', 'node', '--config', FILE);
    expect(await podman('exec', id, 'xnplane', 'test-handover', '--config', FILE, '127.0.0.1')).toContain(
      'handed it back',
    );
  });

  it.each(SERVICES)("starts %s by the chart's command, and stops it with SIGTERM", async (service) => {
    const id = await start('started', ...(podsOf(await render())[service]?.spec.containers[0].command ?? []));
    await podman('stop', '-t', '20', id);
    expect(await podman('inspect', '-f', '{{.State.ExitCode}}', id)).toBe('0\n');
  });
});
