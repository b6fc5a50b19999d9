import type { PageOf } from './views.ts';

export const ROWS = 100;

/** `page` is empty for the first, or the `next` of the one before. */
export function pageOf<Item>(all: readonly Item[], page: string): PageOf<Item> {
  const from = Number(page) || 0;
  return { items: all.slice(from, from + ROWS), next: from + ROWS < all.length ? `${from + ROWS}` : undefined };
}
