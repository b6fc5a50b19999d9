/** Version 2 of the host API: its layout, which the node converts by, and its proto. */
import type { Contract } from '@xnplane/host/contract';
import { protocolLayouts } from '@xnplane/host/protocol-layouts';
import { commentLines, type Layout, pascalCase, protoText } from '@xnplane/protobuf';
import { buildLayout } from './layout-builder.ts';
import { describeHostApi } from './messages.ts';
import { PACKAGE } from './shape.ts';
import { streamMessages } from './stream-messages.ts';
import type { Root } from './type-names.ts';

const WRITTEN_BY_HOST = ['Request', 'Answer'];

/** `committed` gives the names and numbers that must stay. */
export function deriveContract(committed: Layout, described = describeHostApi(protocolLayouts())): Contract {
  const roots = described.flatMap(({ name, messages }) =>
    Object.entries(messages).map(
      ([ending, shape]): Root => ({
        name: pascalCase(name) + ending,
        shape,
        writer: WRITTEN_BY_HOST.includes(ending) ? 'host' : 'node',
      }),
    ),
  );
  for (const [name, shape] of Object.entries(streamMessages(described))) roots.push({ name, shape, writer: 'node' });
  return {
    definitions: described.map(({ kind, name, comment }) => ({ kind, name, ...(comment && { comment }) })),
    layout: buildLayout(roots, committed),
  };
}

/** A definition or a type a line, so that a change reads as a diff. */
export function contractJson({ definitions, layout }: Contract): string {
  const types = Object.entries(layout).map(([name, type]) => `${JSON.stringify(name)}:${JSON.stringify(type)}`);
  return `{"definitions":[\n${definitions.map((one) => JSON.stringify(one)).join(',\n')}\n],\n"layout":{\n${types.join(',\n')}\n}}\n`;
}

export function contractProto({ definitions, layout }: Contract): [path: string, text: string] {
  const rpcs = definitions
    .filter(({ kind }) => kind === 'command' || kind === 'listing')
    .flatMap(({ name, comment }) => {
      const rpc = pascalCase(name);
      return [...commentLines(comment), `rpc ${rpc}(${rpc}Request) returns (${rpc}Response);`];
    });
  const service = `// The API of a gNB-CU, which docs/host-api.md describes. Nodes are named like gnb:001-01:2:22, and cells like
// nr:001-01:32769. A command that cannot start fails with a status. One that starts has an outcome, even if the
// neighbour refuses. A call with the metadata \`traceparent\` goes on in the host's trace.
service HostService {
  // Carries questions, answers, indications and commands, in batches. It begins with the host's first request.
  rpc Attach(stream AttachRequest) returns (stream AttachResponse);
  // Answers a question outside the stream.
  rpc Decide(DecideRequest) returns (DecideResponse);
  // Every PDU that the node sends or receives from now on. A reader that falls behind misses some.
  rpc WatchMessages(WatchMessagesRequest) returns (stream WatchMessagesResponse);

${rpcs.map((line) => `  ${line}`).join('\n')}
}`;
  return protoText({ ...protocolLayouts().layout, ...layout }, PACKAGE, service);
}
