export interface TreeSpan {
  readonly id: string;
  readonly parent: string | undefined;
  readonly name: string;
  readonly service?: string | undefined;
  readonly start: number;
}

/** One line for each span below `parent`, indented by its depth. The effects of one commit start together, and so go by name. */
export function treeOf(spans: readonly TreeSpan[], parent?: string, indent = ''): string {
  const byName = spans.some(({ id, name }) => id === parent && name.startsWith('process '));
  return spans
    .filter((span) => span.parent === parent)
    .sort((a, b) => (byName ? a.name.localeCompare(b.name) : a.start - b.start))
    .map(
      ({ id, name, service }) =>
        `\n${indent}${name}${service ? ` @${service}` : ''}${treeOf(spans, id, `${indent}  `)}`,
    )
    .join('');
}
