type Drawn = HTMLElement | SVGElement;

/**
 * Keeps an element's children in step with a list. A child whose item has not changed stays, with its focus, its
 * tooltip and its selected text. The focus of one that has changed goes to its successor, or else to the nearest child.
 */
export class KeyedList<Item> {
  private readonly parent: Drawn;
  private readonly keyOf: (item: Item) => string;
  private readonly draw: (item: Item) => Drawn;
  private drawn = new Map<string, { readonly text: string; readonly element: Drawn }>();

  constructor(parent: Drawn, keyOf: (item: Item) => string, draw: (item: Item) => Drawn) {
    this.parent = parent;
    this.keyOf = keyOf;
    this.draw = draw;
  }

  show(items: readonly Item[]): void {
    const before = this.drawn;
    const focused = [...before].findIndex(([, { element }]) => element.contains(document.activeElement));
    this.drawn = new Map();
    for (const item of items) {
      let key = this.keyOf(item);
      while (this.drawn.has(key)) key += '+';
      const text = JSON.stringify(item);
      const known = before.get(key);
      const entry = known?.text === text ? known : { text, element: this.draw(item) };
      entry.element.dataset.key = key;
      this.drawn.set(key, entry);
    }
    for (const [key, { element }] of before) if (this.drawn.get(key)?.element !== element) element.remove();
    const elements = [...this.drawn.values()].map(({ element }) => element);
    let next = this.parent.firstElementChild;
    for (const element of elements)
      if (element === next) next = next.nextElementSibling;
      else this.parent.insertBefore(element, next);
    if (focused < 0 || this.parent.contains(document.activeElement)) return;
    const heir = this.drawn.get([...before.keys()][focused] ?? '')?.element ?? elements[focused] ?? elements.at(-1);
    if (heir) heir.tabIndex = -1;
    (heir ?? this.parent.closest<HTMLElement>('[tabindex]'))?.focus({ preventScroll: true });
  }
}
