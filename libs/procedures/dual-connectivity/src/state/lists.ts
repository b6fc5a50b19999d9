/** No list of XnAP may be empty: it is left out instead. */
export function orNone<Item>(list: readonly Item[]): readonly Item[] | undefined {
  return list.length > 0 ? list : undefined;
}

/** An IE whose members are all optional is left out when it has none. */
export function unlessEmpty<Ie extends object>(ie: Ie): Ie | undefined {
  return Object.values(ie).some((member) => member !== undefined) ? ie : undefined;
}

type Present<Value> = { [Key in keyof Value]?: Exclude<Value[Key], undefined> };

/** The members that are present, so that spreading them overwrites nothing with `undefined`. */
export function present<Value extends object>(value: Value): Present<Value> {
  return Object.fromEntries(Object.entries(value).filter(([, member]) => member !== undefined)) as Present<Value>;
}

export function hasOnly(value: object, keys: readonly string[]): boolean {
  return Object.keys(present(value)).every((key) => key === 'ieLayout' || keys.includes(key));
}

export function without<Item>(list: readonly Item[], gone: readonly Item[] = []): Item[] {
  return list.filter((item) => !gone.includes(item));
}

export function union<Item>(list: readonly Item[], more: readonly Item[] = []): Item[] {
  return [...new Set([...list, ...more])];
}
