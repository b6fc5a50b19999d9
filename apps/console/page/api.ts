import type { Tick } from '../src/views.ts';
import { byId } from './dom.ts';

const TOKEN = 'xnplane-token';
/** A connection that has been silent for this long may be to a machine that is gone, so a new one is tried. */
const GIVE_UP_MS = 20_000;

let asking: Promise<void> | undefined;

/** The token stays in this tab. As a cookie, it would go with other sites' requests, and to other ports. */
function askForToken(): Promise<void> {
  asking ??= new Promise((resolve) => {
    const dialog = byId<HTMLDialogElement>('login');
    const field = byId<HTMLInputElement>('token');
    byId('refusal').hidden = sessionStorage.getItem(TOKEN) === null;
    dialog.onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem(TOKEN, field.value.trim());
      field.value = '';
      dialog.close();
    };
    dialog.onclose = () => {
      asking = undefined;
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}

/** The node has answered, with an error. */
export class Refusal extends Error {}

async function request(path: string, init: () => RequestInit): Promise<Response> {
  for (;;) {
    const token = sessionStorage.getItem(TOKEN);
    const response = await fetch(`api/${path}`, {
      ...init(),
      headers: token ? { authorization: `Bearer ${token}` } : {},
    });
    if (response.ok) return response;
    if (response.status !== 401) throw new Refusal(await response.text());
    if (token === sessionStorage.getItem(TOKEN)) await askForToken();
  }
}

export async function ask<Answer>(path: string, query: Record<string, string> = {}, body?: string): Promise<Answer> {
  const init = (): RequestInit => ({
    ...(body !== undefined && { method: 'POST', body }),
    signal: AbortSignal.timeout(GIVE_UP_MS),
  });
  return (await request(`${path}?${new URLSearchParams(query)}`, init)).json();
}

/** Settles when the stream ends. */
export async function follow(onTick: (tick: Tick) => void): Promise<void> {
  let silence = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const wait = (): void => {
    clearTimeout(timer);
    timer = setTimeout(() => silence.abort(new DOMException('silent', 'TimeoutError')), GIVE_UP_MS);
  };
  try {
    const { body } = await request('live', () => {
      silence = new AbortController();
      wait();
      return { signal: silence.signal };
    });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    let rest = '';
    for (let chunk = await reader?.read(); chunk?.value !== undefined; chunk = await reader?.read()) {
      wait();
      const lines = (rest + chunk.value).split('\n');
      rest = lines.pop() ?? '';
      for (const line of lines) onTick(JSON.parse(line));
    }
  } finally {
    clearTimeout(timer);
  }
}
