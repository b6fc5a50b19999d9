/** Version 2's messages, as `npm run docs` derived them from the definitions. */
import { Converter, type Layout, pascalCase } from '@xnplane/protobuf';
import derived from './contract.json' with { type: 'json' };
import { protocolLayouts } from './protocol-layouts.ts';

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

/** Made at first use, so that a node whose host speaks version 1 does not pay for it. */
export function hostConverter(): Converter {
  converter ??= new Converter({ ...protocolLayouts().layout, ...contract.layout });
  return converter;
}
