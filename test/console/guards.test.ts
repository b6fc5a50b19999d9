import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request as http, type IncomingMessage } from 'node:http';
import { request as https, type RequestOptions } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { readEnvironment } from '@xnplane/config';
import { serveConsole } from '@xnplane/console';
import type { Backend } from '@xnplane/host';
import { MemoryStore } from '@xnplane/memory';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { describe, expect, it, onTestFinished } from 'vitest';
import { demandProtection } from '../../apps/console/src/guards.ts';
import { scratchFolder } from '../cli.ts';
import { startLabNode } from '../running-node.ts';

const folder = scratchFolder();
const TOKEN = 'a-token-for-the-tests';
const backend = { config: sampleConfig(1), store: new MemoryStore() } as unknown as Backend;

async function serve(variables: Record<string, string | undefined> = {}): Promise<string> {
  const web = await serveConsole(backend, readEnvironment({ XNPLANE_CONSOLE_LISTEN: '127.0.0.1:0', ...variables }));
  onTestFinished(web.close);
  return web.url as string;
}

async function get(url: string, options: RequestOptions = {}, body?: string) {
  const request = (url.startsWith('https') ? https : http)(url, { agent: false, ...options }).end(body);
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

describe('the console without credentials', () => {
  it('serves its page under a policy that allows nothing inline or from outside', async () => {
    const { status, headers, body } = await get(await serve());
    expect(status).toBe(200);
    expect(headers['content-security-policy']).toMatch(
      /^default-src 'none'; script-src 'self';.*frame-ancestors 'none'/,
    );
    expect(headers['content-security-policy']).not.toMatch(/unsafe|\*|http/);
    expect(body).not.toMatch(/\/\/|<style|style=/);
  });

  it.for([
    [200, { host: 'localhost:8080' }],
    [200, { host: '[::1]:8080', origin: 'http://[::1]:8080' }],
    [421, { host: 'rebound.example:50080' }],
    [421, { host: '127.0.0.1.rebound.example' }],
    [403, { origin: 'http://other.example' }],
    [403, { origin: 'null' }],
    [403, { 'sec-fetch-site': 'cross-site' }],
    [403, { 'sec-fetch-site': 'same-site' }],
  ] as const)('answers %i to %o', async ([status, headers]) => {
    const response = await get(`${await serve()}api/overview`, { headers });
    expect(response.status).toBe(status);
    expect(response.body.includes('gnb:001-01:1:22')).toBe(status === 200);
  });

  it('refuses an unknown path and too long a paste', async () => {
    const url = await serve();
    expect((await get(`${url}constructor`)).status).toBe(404);
    expect((await get(`${url}api/decode`, { method: 'POST' }, '00'.repeat(2 ** 20 + 1))).status).toBe(413);
  });

  it('moves off a default port that is taken, but never off one that it was given', async () => {
    const unset = { XNPLANE_CONSOLE_LISTEN: undefined };
    const [one, other] = [await serve(unset), await serve(unset)];
    expect(one).not.toBe(other);
    expect(other).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    await expect(serve({ XNPLANE_CONSOLE_LISTEN: new URL(other).host })).rejects.toThrow('EADDRINUSE');
    expect(await serve({ XNPLANE_CONSOLE_LISTEN: 'off' })).toBeUndefined();
  });

  it('does not listen beyond loopback, even where the API may', () => {
    const protecting = (variables: Record<string, string>) => () =>
      demandProtection(readEnvironment(variables).api, '0.0.0.0');
    expect(protecting({ XNPLANE_API_INSECURE: 'true' })).toThrow('XNPLANE_CONSOLE_LISTEN is not a loopback address');
    expect(protecting({ XNPLANE_API_TOKEN: TOKEN })).not.toThrow();
  });
});

describe("the console behind the API's credentials", () => {
  it('gives no data without the token, under any name with it', async () => {
    const url = await serve({ XNPLANE_API_TOKEN: TOKEN });
    for (const path of 'overview cells ues live message decode status failures causes stories procedures rungs'.split(
      ' ',
    ))
      expect((await get(`${url}api/${path}`, { headers: { authorization: 'Bearer another-token' } })).status).toBe(401);
    const headers = { authorization: `Bearer ${TOKEN}`, host: 'xn.example' };
    expect((await get(`${url}api/overview`, { headers })).status).toBe(200);
  });

  it('demands a client certificate where the API does', async () => {
    const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
    const subject = '-subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    const args = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 ${subject}`.split(' ');
    execFileSync('openssl', [...args, '-out', certFile, '-keyout', keyFile], { stdio: 'ignore' });
    const url = await serve({
      XNPLANE_API_TLS_CA: certFile,
      XNPLANE_API_TLS_CERT: certFile,
      XNPLANE_API_TLS_KEY: keyFile,
    });
    const [cert, key] = [readFileSync(certFile), readFileSync(keyFile)];
    expect((await get(`${url}api/overview`, { ca: cert, cert, key })).status).toBe(200);
    await expect(get(`${url}api/overview`, { ca: cert })).rejects.toThrow();
  });
});

describe('the bundles', () => {
  it('xnplane node serves the console at the address that it logs, and stops with a browser attached', async () => {
    const { ready, stop } = await startLabNode(folder);
    onTestFinished(async () => void (await stop()));
    expect((await get(`${ready.console}page.js`)).body).toContain('counted and not shown');
    expect(JSON.parse((await get(`${ready.console}api/overview`)).body).node.name).toBe('gnb:001-01:2:22');
    expect((await fetch(`${ready.console}api/live`)).status).toBe(200);
    expect((await stop()).status).toBe(0);
  });

  it('the api service holds the page', () => {
    const bundle = readFileSync(new URL('../../dist/services/api.js', import.meta.url), 'utf8');
    expect(bundle.replaceAll('\\\n', '').includes('Paste hex or a dump')).toBe(true);
  });
});
