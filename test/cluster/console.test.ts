/** An operator's jobs in the console. Both ways to run go side by side, each in a tab of one browser. */
import { toHex } from '@xnplane/aper';
import { addSecondary } from '@xnplane/dual-connectivity';
import { neighbourUp } from '@xnplane/global';
import { handOver } from '@xnplane/mobility';
import { createSctpNode, type SctpNode } from '@xnplane/node';
import { ownCellName, registerUe, transportAddress } from '@xnplane/ran';
import { Actor } from '@xnplane/scenarios';
import { openStack } from '@xnplane/sctp';
import { sampleConfig, sampleUe } from '@xnplane/simulated-gnb';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { until } from '../../tools/cluster/processes.ts';
import { scratchFolder } from '../cli.ts';
import { launchChromium, withChromium } from '../console/chromium.ts';
import { illegible, mishaps, NARROW, openPage, picture, sees, WIDE } from '../console/page.ts';
import { asCluster, asOneProcess, type Running } from '../console/ways.ts';
import { NEIGHBOUR_CELL } from './neighbour.ts';

/** With the scripted gNB 9 they are 24. */
const OTHERS = Array.from({ length: 24 }, (_, n) => n + 3).filter((id) => id !== 9);
const MARKUP = '<b id=injected>';
const CAUSE = 'no-radio-resources-available-in-target-cell';
const IMEISV = Uint8Array.of(0x35, 0x69, 0x38, 0x03, 0x56, 0x43, 0x80, 0x91);
const WAYS = [
  { way: 'one process', run: asOneProcess, folder: scratchFolder(), restarted: 'The node' },
  { way: 'the cluster', run: asCluster, folder: scratchFolder(), restarted: 'The api service' },
];

let browser: Promise<Browser>;
let lastPort = 2000;

beforeAll(() => {
  if (withChromium) browser = launchChromium();
});
afterAll(async () => (await browser)?.close());

describe.runIf(withChromium).concurrent.for(WAYS)('the console of $way', ({ way, run, folder, restarted }) => {
  const job = it.sequential;
  const others = new Map<number, SctpNode>();
  /** All that the server has told the page, but for the stream. */
  const answers: Promise<string>[] = [];
  let node: Running;
  let page: Page;

  const texts = (selector: string): Promise<string[]> => page.locator(selector).allTextContents();
  const focused = (): Promise<string> =>
    page.evaluate(() => document.activeElement?.id || document.activeElement?.textContent || '');
  const press = async (...keys: string[]): Promise<void> => {
    for (const key of keys) await page.keyboard.press(key);
  };
  /** Moves the page's clock on until it shows these texts, so that no refresh is waited for. */
  async function shows(selector: string, ...wanted: (string | RegExp)[]): Promise<void> {
    const matchers = wanted.map((one) => (typeof one === 'string' ? one : expect.stringMatching(one)));
    const look = async (): Promise<void> => {
      await page.clock.runFor(250);
      expect(await texts(selector)).toEqual(matchers);
    };
    await vi.waitFor(look, { timeout: 30_000, interval: 100 });
  }
  const search = async (text: string): Promise<void> => {
    await page.fill('#search', text);
    await press('Enter');
  };
  const addUe = (ue: string) => node.host.run(registerUe, sampleUe(node.config, ue));
  const leave = (ue: string, id: number, ies = {}) =>
    node.host.run(handOver, { ue, cell: ownCellName(sampleConfig(id), 1), ies });

  /** Each time from another port. */
  async function connect(id: number): Promise<void> {
    await others.get(id)?.stop();
    const peers = [{ address: '127.0.0.1', port: node.config.xn.port, udpPort: node.config.xn.udpPort }];
    const port = ++lastPort;
    const xn = { transport: 'udp' as const, udpPort: (await openStack('udp', 0)).udpPort, port, peers };
    const other = await createSctpNode(sampleConfig(id, { xn, partitions: 1 }), ({ error }) =>
      expect.unreachable(error),
    );
    others.set(id, other);
    const up = new Actor(other.node).hear(neighbourUp);
    other.start();
    await up;
  }

  beforeAll(async () => {
    node = await run(folder);
    await Promise.all([connect(3), connect(4), ...['ue-a', 'ue-b', 'ue-c', 'ue-d'].map(addUe)]);
    page = await openPage(await browser, node.url, async (blank) => {
      await blank.clock.install();
      blank.on('response', (one) => /api\/(?!live)/.test(one.url()) && answers.push(one.text().catch(() => '')));
    });
    // The first rates show that the watch has reached the gateway.
    await shows('#mobility-rate', '0.0');
  });
  afterEach(() => expect(mishaps).toEqual([]));
  afterAll(async () => {
    await page?.close();
    await Promise.all([...others.values()].map((other) => other.stop()));
    await node?.stop();
  });

  job('follows a UE from a click on its row until after it has left, and finds it again by either id', async () => {
    await page.locator('#rows tr', { hasText: 'ue-a' }).click();
    await shows('#story dd', 'connected', /^nr:/, 'nea2 nia2', '1: SST 1');
    const traceActivation = {
      ngRanTraceID: new Uint8Array(8),
      interfacesToTrace: 0,
      traceDepth: 'minimum',
      traceCollAddress: transportAddress('127.0.0.1'),
      traceCollectionEntityURI: MARKUP,
    };
    const outcomes = await Promise.all([leave('ue-a', 3, { traceActivation, maskedIMEISV: IMEISV }), leave('ue-b', 4)]);
    expect(outcomes).toMatchObject([{ result: 'completed' }, { result: 'completed' }]);
    await shows('#story dd', 'has left this node', '1: SST 1');
    const messages = [/HANDOVER REQUEST/, /ACKNOWLEDGE/, /SN STATUS TRANSFER/, /UE CONTEXT RELEASE/];
    await shows('#story li', ...messages);
    await shows('.rung', ...messages);
    await picture(page, `${way} ue`);

    const ids = /UE (\d+)\/(\d+)/.exec((await texts('.rung')).join())?.slice(1) ?? [];
    await sees(page, '#story .entry', `our id ${ids[0]} · their id ${ids[1]}`);
    for (const id of ids) {
      await search('nobody');
      await shows('#story > *', /No UE has the handle or id nobody/);
      await search(id);
      await sees(page, '#story h3', 'ue-a');
    }
  });

  job("gives the page no key and no subscriber identity, and a peer's markup as text", async () => {
    await search('ue-a');
    await page.locator('.rung').first().click();
    await sees(page, '.leaf', /keyNGRANStar masked/);
    await sees(page, '.leaf', MARKUP);
    await picture(page, `${way} message`);
    await page.getByRole('button', { name: 'Follow this UE' }).click();
    await shows('#story h3', 'ue-a');
    await vi.waitFor(async () => expect(await page.inputValue('#by-ue')).toBe('ue-a'), { timeout: 30_000 });
    await search(MARKUP);
    await sees(page, '#story', MARKUP);
    expect(await page.locator('#injected').count()).toBe(0);
    const told = (await Promise.all(answers)).join();
    expect(told).toContain('keyNGRANStar');
    expect(told).not.toMatch(new RegExp(`[0-9a-f]{64}|${toHex(IMEISV)}|"key"|"0":`));
  });

  job('shows a procedure that is under way, and then lists it among the failures, which outlive a reload', async () => {
    const refused = node.host.run(handOver, { ue: 'ue-c', cell: NEIGHBOUR_CELL });
    const { sourceNGRANnodeUEXnAPID } = await node.scripted.next('HandoverRequest');
    await search(`${sourceNGRANnodeUEXnAPID}`);
    await sees(page, '#story .entry.open', /handover, source · gNB 9under way: preparing/);
    await sees(page, '#story h3', 'ue-c');
    node.scripted.send('HandoverPreparationFailure', { sourceNGRANnodeUEXnAPID, cause: { radioNetwork: CAUSE } });
    await refused;
    for (let n = 0; n < 3; n++)
      expect(await node.host.run(addSecondary, { ue: 'ue-d', neighbour: 'gnb:001-01:9:22' })).toMatchObject({
        result: 'timed-out',
      });

    await shows('#failure-count', '4');
    await page.reload();
    await shows('#families .link', 'Failures 1', 'Failures 3', 'Failures 0', 'Failures 0');
    await page.click('#show-causes');
    await shows(
      '#rows tr',
      /^3gNB 9dual-connectivity, master: timed-out/,
      `1gNB 9handover, source: refused radioNetwork:${CAUSE}`,
    );
    await page.click('#show-failures');
    await shows('#rows td:nth-child(2)', ...Array(4).fill('gNB 9'));
    await page.locator('#rows tr').last().click();
    await sees(page, '#story .entry.failed', CAUSE);
    await picture(page, `${way} failures`);
    await page.fill('#table-filter', 'gNB 9 refused');
    await shows('#rows small', `radioNetwork:${CAUSE}`);
    await page.click('#unfilter');
  });

  job('gives each of 24 neighbours one lane under its name, also when it comes back from another port', async () => {
    await Promise.all(OTHERS.map(connect));
    // The stream leaves out some of such a burst, and a filter shows all.
    await page.selectOption('#by-procedure', 'global');
    await connect(3);
    node.scripted.send('ResetRequest', { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } }, 0);
    const names = [...OTHERS, 9].sort((a, b) => a - b).map((id) => `gNB ${id}`);
    await shows('#lanes span', 'This node', ...names);
    await shows('.tile b', 'gNB 2', ...names);
  });

  job('can be read at 400 px and at 1280 px, and opens a message within sight', async () => {
    await page.fill('#table-filter', '');
    for (const size of [NARROW, WIDE]) {
      await page.setViewportSize(size);
      await page.locator('.rung').last().click();
      await sees(page, '.tree h3', 'bytes');
      const { y = -1 } = (await page.locator('.tree h3').boundingBox()) ?? {};
      expect([y > 0 && y < size.height - 200, await illegible(page)]).toEqual([true, []]);
    }
    await picture(page, `${way} crowd`);
  });

  job('filters the ladder by neighbour, by procedure and by UE', async () => {
    expect(await leave('ue-c', 4)).toMatchObject({ result: 'completed' });
    await page.selectOption('#by-neighbour', { label: 'gNB 9' });
    await shows('.rung', /^gNB 9 .*RESET REQUEST/, /^gNB 9 .*RESET RESPONSE/);
    await page.selectOption('#by-procedure', { label: 'HANDOVER PREPARATION' });
    await shows('.rung', /^gNB 9 .*HANDOVER REQUEST/, /^gNB 9 .*PREPARATION FAILURE/);
    await page.selectOption('#by-neighbour', '');
    await page.fill('#by-ue', 'ue-c');
    await shows('.when b', 'gNB 9', 'gNB 9', 'gNB 4', 'gNB 4');
    await page.click('#unfilter');
  });

  job('is worked by keyboard, and keeps the focus while what it shows changes', async () => {
    await press('/');
    await page.keyboard.type('ue-c');
    await press('Enter');
    await sees(page, '.rung', 'UE CONTEXT RELEASE');
    await press('Escape');
    expect(await focused()).toBe('search');
    await page.focus('#by-procedure');
    await press('Tab', 'Home');
    expect(await focused()).toMatch(/HANDOVER REQUEST \d/);
    await press('Enter');
    await sees(page, '.tree h3', 'HANDOVER REQUEST');
    await press('ArrowDown');
    expect(await focused()).toBe('cause');
    await press('Escape', 'ArrowDown');
    expect(await focused()).toMatch(/PREPARATION FAILURE/);
    await press('Tab');
    expect(await focused()).toBe('show-message');

    await page.locator('.tile').first().focus();
    await press('ArrowRight', 'ArrowRight');
    await others.get(3)?.stop();
    others.delete(3);
    await shows('#counters div:first-child dd', '23');
    expect(await focused()).toMatch(/^gNB 4/);
    await press('Enter');
    await shows('#rows td:nth-child(2)', 'gNB 4', 'gNB 4');
  });

  job("finds cells by the page's names, our own too, and opens a page at its top", async () => {
    await page.fill('#table-filter', 'gNB 2');
    await shows('#rows td:first-child', ownCellName(node.config, 1), ownCellName(node.config, 2));
    await Promise.all(Array.from({ length: 140 }, (_, n) => addUe(`many-${100 + n}`)));
    await page.click('#show-ues');
    await sees(page, '#rows tr', 'many-199');
    await page.locator('#rows tr').last().focus();
    await page.focus('#next');
    await press('Enter');
    await sees(page, '#rows tr', 'many-239');
    expect([await page.locator('#table-view').evaluate(({ scrollTop }) => scrollTop), await focused()]).toEqual([
      0,
      'next',
    ]);
  });

  job('says when the node is frozen, stopped and restarted, and shows no rates that it does not know', async () => {
    const state = '#status, #mobility-rate';
    node.signal('api', 'SIGSTOP');
    await until('the page has noticed', async () => {
      await page.clock.runFor(4000);
      return (await texts('#status'))[0] !== 'Live';
    });
    await shows(state, 'Not answering', '–');
    await picture(page, `${way} frozen`);
    node.signal('api', 'SIGCONT');
    await shows(state, 'Live', /\d/);
    if (run === asCluster) {
      node.signal('sctp-gateway', 'SIGSTOP');
      await shows(state, 'No gateway', '–');
      node.signal('sctp-gateway', 'SIGCONT');
    }

    await node.kill();
    await shows(state, 'Stopped', '–');
    await picture(page, `${way} stopped`);
    await page.click('#unfilter');
    await node.revive();
    await shows('#status, #notice', 'Live', new RegExp(`^${restarted} restarted at`));
    await sees(page, '#previous[aria-disabled="true"]', '‹');
    await connect(3);
    await sees(page, '#lanes', 'gNB 3');
    expect((await texts('.rung')).join()).not.toContain('HANDOVER');
    await picture(page, `${way} restarted`);
  });
});
