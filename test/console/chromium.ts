import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

const executablePath = ['chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
  .find((path) => existsSync(path));

/** CI installs Chromium, and must not pass without it. */
export const withChromium = Boolean(process.env.CI) || executablePath !== undefined;

export function launchChromium(): Promise<Browser> {
  if (executablePath === undefined) throw new Error('there is no chromium on PATH');
  // Playwright's own flags keep it from the network in the background.
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}
