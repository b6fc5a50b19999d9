/** Version 2's messages, as `npm run docs` derived them from the definitions. */
import { Converter, type Layout, pascalCase } from '@xnplane/protobuf';
import derived from './contract.json' with { type: 'json' };
import { protocolType } from './protocol-layouts.ts';

export interface Contract {
  readonly definitions: readonly {
    readonly kind: 'command' | 'question' | 'indication' | 'listing';
    readonly name: string;
    readonly comment?: string;
  }[];
  /** It is also the lock of the field numbers. */
  readonly layout: Layout;
}

export const contract = derived as Contract;

/** The full name of a message, such as that of `handOver` and `Request`. */
export function messageName(name: string, ending = ''): string {
  return `xnplane.host.v2.${pascalCase(name)}${ending}`;
}

let converter: Converter | undefined;
let reader: Converter | undefined;

/** XnAP and NGAP are laid out only once one of their types is met, which most calls of `ctl` never do. */
function withProtocols(own: Layout): Layout {
  return new Proxy(own, { get: (_, name: string) => own[name] ?? protocolType(name) });
}

/** Made at first use, so that a node whose host speaks version 1 does not pay for it. */
export function hostConverter(): Converter {
  converter ??= new Converter(withProtocols(contract.layout));
  return converter;
}

/** For what the node has written. A list that the node always gives reads as empty, and a later release's field is skipped. */
export function readingConverter(): Converter {
  const read = (type: Layout[string]): Layout[string] =>
    type.kind === 'enum'
      ? type
      : {
          ...type,
          skipsUnknown: true,
          fields: type.fields.map((one) => (one.always ? { ...one, required: true } : one)),
        };
  reader ??= new Converter(
    withProtocols(Object.fromEntries(Object.entries(contract.layout).map(([name, type]) => [name, read(type)]))),
  );
  return reader;
}
