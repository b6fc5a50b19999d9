import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { freeUdpPort } from '@xnplane/sctp';
import { beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder } from '../cli.ts';
import { ROOT, run } from './run.ts';

const scratch = scratchFolder();
const TSC = join(ROOT, 'node_modules/.bin/tsc');
const EXPORTS = ['CodecError', 'bitString', 'bitStringValue', 'decode', 'encode', 'fromJer', 'hasBit', 'toJer'];

const SOURCES: Record<string, () => Promise<string>> = {
  tarball: async () => join(scratch, (await run(ROOT, 'npm', 'pack', '-s', '--pack-destination', scratch)).trim()),
  // This takes the last commit, and builds it from nothing.
  git: async () => `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`,
};

describe.each(Object.entries(SOURCES))('installed from %s in an empty folder', (name, source) => {
  const folder = join(scratch, name);
  const installed = join(folder, 'node_modules/xnplane');

  beforeAll(async () => {
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{}');
    await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', await source());
  });

  it('npx xnplane demo runs', async () => {
    expect(await run(folder, 'npx', '--no', 'xnplane', 'demo')).toMatch(/HANDOVER REQUEST ACKNOWLEDGE/);
  });

  it('xnplane/xnap and xnplane/ngap give a typed codec, and no more', async () => {
    copyFileSync(join(ROOT, 'test/proofs/package-user.mts'), join(folder, 'user.mts'));
    await run(folder, TSC, '--strict', '--module', 'nodenext', 'user.mts');
    expect(JSON.parse(await run(folder, process.execPath, 'user.mjs'))).toEqual({
      id: 7,
      bits: 5,
      other: 'NGSetupFailure',
      path: 'HandoverCancel.cause.radioNetwork',
      exports: [EXPORTS, EXPORTS],
    });
  });

  it.runIf(name === 'tarball')(
    'xnplane/host and xnplane/node give a typed host and a node that stops cleanly, and no more',
    async () => {
      const program = readFileSync(join(ROOT, 'test/proofs/package-host.mts'), 'utf8');
      writeFileSync(join(folder, 'embedded.mts'), program.replace('UDP_PORT', `${await freeUdpPort()}`));
      await run(folder, TSC, '--strict', '--module', 'nodenext', 'embedded.mts');
      expect(JSON.parse(await run(folder, process.execPath, 'embedded.mjs'))).toEqual({
        name: 'gnb:001-01:1:22',
        result: 'changed',
        code: 'NOT_FOUND',
        exports: [['HostError', 'attachHost'], ['startNode']],
      });
    },
  );

  it.runIf(name === 'tarball')('the example host compiles', async () => {
    copyFileSync(join(ROOT, 'docs/examples/host.mts'), join(folder, 'host.mts'));
    const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types'), '--skipLibCheck'];
    expect(await run(folder, TSC, '--strict', '--module', 'nodenext', '--noEmit', ...types, 'host.mts')).toBe('');
  });

  it("holds the host API's contract, and not the services", () => {
    const contract = createRequire(join(folder, 'user.mjs')).resolve('xnplane/proto/xnplane/host/v1/host.proto');
    expect(readFileSync(contract, 'utf8')).toContain('service HostService');
    expect(existsSync(join(installed, 'dist/services'))).toBe(false);
  });

  it('depends only on packages that it imports', () => {
    const code = readdirSync(join(installed, 'dist'), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.js'))
      .map((file) => readFileSync(join(installed, 'dist', file), 'utf8'))
      .join();
    const { dependencies } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
    expect(Object.keys(dependencies).filter((one) => !new RegExp(`(from |import\\()"${one}["/]`).test(code))).toEqual(
      [],
    );
  });
});
