export interface Token {
  readonly text: string;
  readonly file: string;
  readonly line: number;
}

export class Asn1Error extends Error {
  override readonly name = 'Asn1Error';
}

const LEXEME = /--.*?(?:--|$)|\/\*[\s\S]*?\*\/|::=|\.\.\.|\.\.|[&@]?[A-Za-z](?:-?[A-Za-z0-9])*|-?\d+|\S/gm;

export function tokenize(source: string, file: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  let counted = 0;
  for (const match of source.matchAll(LEXEME)) {
    for (; counted < match.index; counted++) if (source[counted] === '\n') line++;
    if (!match[0].startsWith('--') && !match[0].startsWith('/*')) tokens.push({ text: match[0], file, line });
  }
  return tokens;
}

const CLOSERS: Readonly<Record<string, string>> = { '{': '}', '(': ')' };

/** A position in a run of tokens. */
export class Cursor {
  private index = 0;
  private readonly tokens: readonly Token[];

  constructor(tokens: readonly Token[]) {
    this.tokens = tokens;
  }

  get done(): boolean {
    return this.index >= this.tokens.length;
  }

  peek(ahead = 0): string | undefined {
    return this.tokens[this.index + ahead]?.text;
  }

  next(): string {
    const text = this.peek();
    if (text === undefined) throw this.error('the text ends too early');
    this.index++;
    return text;
  }

  take(text: string): boolean {
    if (this.peek() !== text) return false;
    this.index++;
    return true;
  }

  expect(...texts: string[]): void {
    for (const text of texts) {
      if (!this.take(text)) throw this.error(`expected ${text}, found ${this.peek() ?? 'the end'}`);
    }
  }

  skipPast(text: string): void {
    while (this.next() !== text);
  }

  /** Takes a bracketed group, and gives its inside. */
  group(opener: '{' | '('): Token[] {
    this.expect(opener);
    const start = this.index;
    for (let depth = 1; depth > 0; ) {
      const text = this.next();
      if (text === opener) depth++;
      else if (text === CLOSERS[opener]) depth--;
    }
    return this.tokens.slice(start, this.index - 1);
  }

  error(reason: string): Asn1Error {
    const token = this.tokens[Math.min(this.index, this.tokens.length - 1)];
    return new Asn1Error(token ? `${token.file}:${token.line}: ${reason}` : reason);
  }
}
