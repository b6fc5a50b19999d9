import type { Schema } from '@xnplane/aper';

/** The committed form of a schema: JSON with one procedure or type a line, so that a new release reads as a diff. */
export function formatSchema({ protocol, sources, procedures, types }: Schema): string {
  const members = (record: object): string =>
    Object.entries(record)
      .map(([key, value]) => `${JSON.stringify(key)}:${JSON.stringify(value)}`)
      .join(',\n');
  return `{"protocol":${JSON.stringify(protocol)},
"sources":{
${members(sources)}
},
"procedures":[
${procedures.map((procedure) => JSON.stringify(procedure)).join(',\n')}
],
"types":{
${members(types)}
}}
`;
}
