export interface TreeSpan {
  readonly id: string;
  readonly parent: string | undefined;
  readonly name: string;
  readonly service?: string | undefined;
  readonly start: number;
}

/** One line for each span below `parent`, indented by its depth. Siblings keep their order where they start together. */
export function treeOf(spans: readonly TreeSpan[], parent?: string, indent = ''): string {
  return spans
    .filter((span) => span.parent === parent)
    .sort((a, b) => a.start - b.start)
    .map(
      ({ id, name, service }) =>
        `\n${indent}${name}${service ? ` @${service}` : ''}${treeOf(spans, id, `${indent}  `)}`,
    )
    .join('');
}
