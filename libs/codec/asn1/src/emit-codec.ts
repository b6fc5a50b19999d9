import type { Schema } from '@xnplane/aper';
import { Emission } from './emission.ts';
import { DECODER_PRELUDE, DecoderEmitter } from './emit-decoders.ts';
import { EncoderEmitter } from './emit-encoders.ts';

/** A JavaScript module, without imports, that is the `Generated` of a schema. */
export function emitCodec(schema: Schema): string {
  const emission = new Emission(schema);
  const decoders = new DecoderEmitter(emission);
  const encoders = new EncoderEmitter(emission);
  const table = Object.keys(schema.types).map((name) => {
    const target = emission.lookUp(name);
    if (typeof target === 'string') return `['${name}', [d${target}, e${target}]],`;
    return `['${name}', [(r) => ${decoders.read(name)}, (w, v) => { ${encoders.write(name, 'v')} }]],`;
  });
  const functions: string[] = [];
  for (const [type, name] of emission.functions)
    functions.push(decoders.function(name, type), encoders.function(name, type));
  return [
    ...emission.declarations(),
    ...DECODER_PRELUDE,
    ...functions,
    `export const procedures = ${JSON.stringify(schema.procedures)};`,
    'export const types = new Map([',
    ...table,
    ']);',
    '',
  ].join('\n');
}
