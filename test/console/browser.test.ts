import { once } from 'node:events';
import { fromHex, toHex } from '@xnplane/aper';
import { readEnvironment } from '@xnplane/config';
import { serveConsole, type WebConsole } from '@xnplane/console';
import type { Passing } from '@xnplane/gateway';
import { neighbourUp } from '@xnplane/global';
import { MemoryJournal } from '@xnplane/memory';
import { handOver } from '@xnplane/mobility';
import { createSctpNode, type SctpNode } from '@xnplane/node';
import { localBackend } from '@xnplane/node/api';
import { transportAddress } from '@xnplane/ran';
import { Actor } from '@xnplane/scenarios';
import { openStack } from '@xnplane/sctp';
import type { ConfigInput } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { xnap } from '@xnplane/xnap';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startXnplane } from '../cli.ts';
import { launchChromium, withChromium } from './chromium.ts';
import { mishaps, openPage, sees } from './page.ts';

const TOKEN = 'a-token-for-the-tests';
const RELEASE = '0006400f000002004900020064004f000200c9';
const MARKUP = '<img src=x onerror="document.title=1"><b id=injected>';

let browser: Browser;
const open = (url: string): Promise<Page> => openPage(browser, url);

describe.runIf(withChromium)('the console in Chromium', () => {
  let nodes: SctpNode[];
  let web: WebConsole;
  let page: Page;
  let own: Actor;
  let setupResponse: Passing;
  const passing: Passing[] = [];

  beforeAll(async () => {
    const launching = launchChromium();
    const xn = { transport: 'udp' as const, udpPort: (await openStack('udp', 0)).udpPort, accept: ['127.0.0.1'] };
    const [cell] = sampleConfig(2).cells;
    const changes: Partial<ConfigInput>[] = [
      { xn: { ...xn, port: 1001, peers: [{ address: '127.0.0.1', port: 1002, udpPort: xn.udpPort }] } },
      {
        xn: { ...xn, port: 1002 },
        cells: Array.from({ length: 16_384 }, (_, id) => ({ ...cell, id, pci: id % 1008 })) as never,
      },
    ];
    const timersMs = { relocPrep: 30_000, relocOverall: 30_000, response: 30_000 };
    nodes = await Promise.all(
      changes.map((one, n) =>
        createSctpNode(sampleConfig(n + 1, { ...one, timersMs }), ({ error }) => expect.unreachable(error)),
      ),
    );
    const [shown] = nodes as [SctpNode];
    own = new Actor(shown.node);
    shown.gateway.on('passing', (pdu) => passing.length < 10 && passing.push(pdu));
    for (const node of nodes.toReversed()) node.start();
    await own.hear(neighbourUp);
    setupResponse = passing[1] as Passing;
    const variables = { XNPLANE_CONSOLE_LISTEN: '127.0.0.1:0', XNPLANE_API_TOKEN: TOKEN };
    web = await serveConsole(localBackend(shown, new MemoryJournal()), readEnvironment(variables));
    browser = await launching;
    page = await open(web.url as string);
  });

  afterEach(() => expect(mishaps).toEqual([]));
  afterAll(async () => {
    await browser?.close();
    await Promise.all([web.close(), ...nodes.map((node) => node.stop())]);
  });

  it('asks for the token until it is the right one', async () => {
    for (const token of ['not-the-token', TOKEN]) {
      if (token === TOKEN) await page.locator('#refusal').waitFor();
      await page.fill('#token', token);
      await page.keyboard.press('Enter');
    }
    await sees(page, '#status', 'Live');
    await sees(page, '#node', 'gnb:001-01:1:22');
  });

  it('maps a neighbour with 16,384 cells, and pages and filters them', async () => {
    await sees(page, '#map .name', 'gNB 2 · 16,384 cells');
    await page.locator('.site.nr .cell').first().click();
    await sees(page, '#table tr', 'nr:001-01:32768');
    await page.click('#next');
    await sees(page, '#table tr', 'nr:001-01:32868');
    expect(await page.locator('#table tbody tr').count()).toBe(100);
    await page.fill('#table-filter', 'pci 255');
    await sees(page, '#table tr', 'nr:001-01:49151');
    expect(await page.locator('#table tbody tr').count()).toBe(17);
  });

  it("shows a UE and its handover, with the key masked and a peer's markup as text", async () => {
    await page.click('#show-ues');
    const ue = await own.addUe('ue1');
    await sees(page, '#table tr', /ue1.*SST 1.*connected/);
    const traceActivation = {
      ngRanTraceID: new Uint8Array(8),
      interfacesToTrace: 0,
      traceDepth: 'minimum',
      traceCollAddress: transportAddress('127.0.0.1'),
      traceCollectionEntityURI: MARKUP,
    } as const;
    await own.expect('completed', own.run(handOver, { ue, cell: 'nr:001-01:40000', ies: { traceActivation } }));
    await sees(page, '.rung', 'UE CONTEXT RELEASE');
    await sees(page, '#lanes', 'gNB 2');
    await sees(page, '#families .mobility', /Peers answer[\d.,]+ \/ [\d.,]+ ms/);

    const answer = page.waitForResponse(/api\/message/);
    await page.locator('.rung').first().click();
    await sees(page, '.leaf', /keyNGRANStar masked/);
    await sees(page, '.leaf', '<b id=injected>');
    expect(await page.locator('#injected, #decoded img').count()).toBe(0);
    const [request] = passing.map(({ bytes }) => xnap.decode(bytes)).filter((pdu) => pdu.type === 'HandoverRequest');
    const key = request?.ies.ueContextInfoHORequest.securityInformation.keyNGRANStar as Uint8Array;
    expect(await (await answer).text()).not.toContain(toHex(key));
    await page.getByRole('button', { name: 'Resume' }).click();
  });

  it('decodes pasted hex, and says what is wrong with the rest', async () => {
    await page.fill('#hex', `${RELEASE.replace(/../g, '$&:')}\n0006400f00\n${MARKUP}`);
    await page.getByRole('button', { name: 'Decode', exact: true }).click();
    await sees(page, '.leaf', 'targetNGRANnodeUEXnAPID 201');
    await sees(page, '#decoded .problem', 'do not decode');
  });

  it('stays small and takes clicks under a flood, and on a message with 16,384 cells', async () => {
    const [{ gateway }] = nodes as [SctpNode];
    const release = { ...setupResponse, bytes: fromHex(RELEASE) };
    const flood = setInterval(() => {
      for (let n = 0; n < 1000; n++) gateway.emit('passing', { ...release, link: `stranger-${n}` });
    }, 50);
    onTestFinished(() => clearInterval(flood));
    await sees(page, '#lanes', 'Before setup');
    await page.waitForFunction(
      () =>
        document.querySelectorAll('#ladder > *').length === 200 &&
        !/HANDOVER/.test(document.querySelector('#ladder')?.textContent ?? ''),
    );
    await sees(page, '.skipped', /[\d,]+ more, counted and not shown/);
    await page.click('#pause');
    await page.locator('.rung').last().click();
    await sees(page, '.tree h3', 'UE CONTEXT RELEASE');

    clearInterval(flood);
    await page.click('#pause');
    gateway.emit('passing', setupResponse);
    await page.locator('.rung', { hasText: 'XN SETUP RESPONSE' }).click();
    await sees(page, '.leaf', /… 16\d{3} more/);
    expect(await page.locator('*').count()).toBeLessThan(4000);
  });

  it('opens on a live demo with one command, which stops on SIGINT', async () => {
    process.env.XNPLANE_CONSOLE_LISTEN = process.env.XNPLANE_API_LISTEN = '127.0.0.1:0';
    const { child, until } = startXnplane(['demo', '--console']);
    const demo = await open((await until(/^Console/)).replace(/.* /, ''));
    await sees(demo, '#map', 'ng-eNB 5');
    await sees(demo, '.rung', /bytes/);
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([0, null]);
    await sees(demo, '#status', 'Stopped');
  });
});
