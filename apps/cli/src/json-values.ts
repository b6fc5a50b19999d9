import type { Line } from '@xnplane/text';

const LONGEST_VALUE = 2 ** 25;

/**
 * Groups lines into JSON values: one a line, or one indented over several, as `jq` prints it.
 * Only indented lines continue a value, so a broken one never swallows the next.
 */
export class JsonValues {
  private open: { number: number; text: string } | undefined;

  push(line: Line): Line[] {
    const text = line.text?.trimEnd();
    if (text !== undefined && /^\s*(#|\/\/|$)/.test(text)) return [];
    if (this.open && text !== undefined && /^(\s|[}\]]$)/.test(text) && this.open.text.length < LONGEST_VALUE) {
      this.open.text += text;
      return text.length === 1 ? this.end() : [];
    }
    const before = this.end();
    if (text !== '{' && text !== '[') return [...before, line];
    this.open = { number: line.number, text };
    return before;
  }

  end(): Line[] {
    const open = this.open;
    this.open = undefined;
    return open ? [open] : [];
  }
}
