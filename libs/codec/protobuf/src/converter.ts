import { CodecError, fromHex, toHex } from '@xnplane/aper';
import { isScalar, type Layout, shortName } from './layout.ts';
import { type Body, delimited, messageBody } from './message-coders.ts';
import { enumCoder, SCALAR_CODERS, textCoder } from './scalar-coders.ts';
import { CELL_TYPES, type CellPaths, cellName, isPlainCell, parseCell } from './text-forms.ts';
import { type Coder, WireReader, WireWriter } from './wire.ts';

/** Converts between TypeScript values and the protobuf bytes of a layout's messages, with no form in between. */
export class Converter {
  readonly layout: Layout;
  private readonly coders = new Map<string, Coder>();
  private readonly bodies = new Map<string, Body>();

  constructor(layout: Layout) {
    this.layout = layout;
  }

  /** A property that the message cannot hold is a `CodecError`. With `omitted`, it is named there and left out. */
  encode(message: string, value: unknown, omitted?: string[]): Buffer {
    const writer = new WireWriter(omitted);
    this.body(message).write(writer, value);
    return writer.finish();
  }

  /** A field that the layout lacks is a `CodecError`. Mandatory fields and ASN.1's ranges are not checked here. */
  decode(message: string, bytes: Uint8Array): unknown {
    return this.body(message).read(new WireReader(bytes));
  }

  private body(name: string): Body {
    let body = this.bodies.get(name);
    if (body === undefined) {
      const message = this.layout[name];
      if (message === undefined || message.kind === 'enum') throw new Error(`the layout has no message ${name}`);
      body = messageBody(shortName(name), message, (type) => this.coder(type));
      this.bodies.set(name, body);
    }
    return body;
  }

  private coder(type: string): Coder {
    if (isScalar(type)) return SCALAR_CODERS[type];
    let coder = this.coders.get(type);
    if (coder === undefined) {
      const [definition, cell] = [this.layout[type], CELL_TYPES[type]];
      if (definition?.kind === 'enum') coder = enumCoder(definition);
      else coder = cell ? this.cellCoder(type, cell) : delimited(() => this.body(type));
      this.coders.set(type, coder);
    }
    return coder;
  }

  /** A cell that has extensions is its name, a plus, and its whole message in hex. */
  private cellCoder(type: string, paths: CellPaths): Coder {
    return textCoder(
      (value) => {
        const name = cellName(paths, value);
        return name !== '' && isPlainCell(value) ? name : `${name}+${toHex(this.encode(type, value))}`;
      },
      (text) => {
        const plus = text.indexOf('+');
        if (plus < 0) return parseCell(paths, text);
        const value = this.decode(type, fromHex(text.slice(plus + 1)));
        if (cellName(paths, value) !== text.slice(0, plus)) throw new CodecError('names another cell after its plus');
        return value;
      },
    );
  }
}
