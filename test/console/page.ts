import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';

/** What the policy refused, what a page threw, and what it asked of another origin. */
export const mishaps: string[] = [];

export const WIDE = { width: 1280, height: 800 };
export const NARROW = { width: 400, height: 800 };

export async function openPage(browser: Browser, url: string, prepare?: (page: Page) => unknown): Promise<Page> {
  const page = await browser.newPage({ viewport: WIDE });
  page.on('pageerror', ({ message }) => mishaps.push(message));
  page.on('console', (line) => /Security Policy|Trusted/.test(line.text()) && mishaps.push(line.text()));
  page.on('request', (request) => request.url().startsWith(url) || mishaps.push(request.url()));
  await prepare?.(page);
  await page.goto(url);
  return page;
}

export function sees(page: Page, selector: string, text: string | RegExp): Promise<void> {
  return page.locator(selector, { hasText: text }).first().waitFor();
}

/** Where CONSOLE_SCREENSHOTS names a folder, saves the page there at both widths. */
export async function picture(page: Page, name: string): Promise<void> {
  const folder = process.env.CONSOLE_SCREENSHOTS;
  if (folder === undefined) return;
  for (const size of [NARROW, WIDE]) {
    await page.setViewportSize(size);
    await page.screenshot({ path: join(folder, `${name}-${size.width}.png`), fullPage: true });
  }
}

/** The texts that are cut off, spill out of their boxes or are smaller than 10 px, and the page if it is too wide. */
export function illegible(page: Page): Promise<string[]> {
  return page.evaluate(() => {
    const parts =
      'html, header, .bar, #families section, #families section > *, .tile, #lanes span, .when > *, #table-view, #story';
    return [...document.querySelectorAll<HTMLElement>(parts)]
      .filter((one) => one.scrollWidth > one.clientWidth + 1 || Number.parseFloat(getComputedStyle(one).fontSize) < 10)
      .map((one) => `${one.tagName} ${one.id} ${one.textContent.slice(0, 40)}`);
  });
}
