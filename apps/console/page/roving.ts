const PAGE = 10;
const STEPS: Readonly<Record<string, number>> = {
  ArrowDown: 1,
  ArrowRight: 1,
  ArrowUp: -1,
  ArrowLeft: -1,
  PageDown: PAGE,
  PageUp: -PAGE,
  End: Number.POSITIVE_INFINITY,
  Home: Number.NEGATIVE_INFINITY,
};

/** Makes a long list one stop of the Tab key, within which the arrow keys move. `entry` is where Tab first lands. */
export function rove(list: HTMLElement, selector: string, entry: 'first' | 'last' = 'first'): void {
  const all = (): HTMLElement[] => [...list.querySelectorAll<HTMLElement>(selector)];
  let visited: HTMLElement | undefined;
  const mark = (): void => {
    const items = all();
    const stop = visited?.isConnected ? visited : items.at(entry === 'first' ? 0 : -1);
    for (const item of items) {
      const index = item === stop ? '0' : '-1';
      if (item.getAttribute('tabindex') !== index) item.setAttribute('tabindex', index);
    }
  };
  new MutationObserver(mark).observe(list, { childList: true, subtree: true });
  list.addEventListener('focusin', ({ target }) => {
    if (!(target as Element).matches(selector)) return;
    visited = target as HTMLElement;
    mark();
  });
  list.addEventListener('keydown', (event) => {
    const step = STEPS[event.key];
    if (step === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    const items = all().filter((item) => item.checkVisibility());
    const to = items.indexOf(event.target as HTMLElement) + step;
    const item = items[Math.max(0, Math.min(items.length - 1, to))];
    // At either end the key scrolls, for whatever lies beyond the last item.
    if (item === undefined || item === event.target) return;
    event.preventDefault();
    item.focus();
  });
}
