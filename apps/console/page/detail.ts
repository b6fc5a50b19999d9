/** The panel that shows the chosen message or UE. It takes the focus, and Escape gives that back. */
import { byId } from './dom.ts';

const VIEWS = { message: 'decoded', story: 'story' } as const;
type View = keyof typeof VIEWS;

/** The row may have been drawn anew or be gone, so its key and its list are noted too. */
let origin: { element: HTMLElement; key: string | undefined; list: HTMLElement | null } | undefined;

function choose(view: View): void {
  for (const [name, id] of Object.entries(VIEWS)) {
    byId(id).hidden = name !== view;
    byId(`show-${name}`).ariaPressed = String(name === view);
  }
  byId('paste').hidden = view !== 'message';
}

export function openDetail(view: View): void {
  const panel = byId('message-panel');
  const element = document.activeElement as HTMLElement;
  if (element !== document.body && !panel.contains(element)) {
    origin = { element, key: element.dataset.key, list: element.closest('.scroll') };
    byId('back').ariaDisabled = 'false';
  }
  choose(view);
  byId(VIEWS[view]).focus({ preventScroll: true });
  panel.scrollIntoView({ block: 'nearest' });
}

function goBack(): void {
  if (origin === undefined) return;
  const { element, key = '', list } = origin;
  const successor = list?.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`);
  (element.isConnected ? element : (successor ?? list))?.focus();
}

export function startDetail(): void {
  for (const view of Object.keys(VIEWS) as View[]) byId(`show-${view}`).onclick = () => choose(view);
  byId('back').onclick = goBack;
  byId('message-panel').onkeydown = ({ key }) => void (key === 'Escape' && goBack());
}
