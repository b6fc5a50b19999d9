import { status } from '@grpc/grpc-js';
import { toPlainJson } from '@xnplane/aper';
import { jsonLine, jsonTree, maskedJson, printable, treeText } from '@xnplane/display';
import { isSuccess } from '@xnplane/engine';
import { storedOutcome } from '@xnplane/host/calls';
import { ngap } from '@xnplane/ngap';
import { closest } from '@xnplane/text';
import { xnap } from '@xnplane/xnap';
import { UsageError } from '../usage-error.ts';
import { commandInput, type Json } from './command-input.ts';
import { type ApiOptions, type Connection, isServiceError, withApi } from './connection.ts';
import { commandRequest } from './requests.ts';

interface Options extends ApiOptions {
  readonly input?: string;
  readonly expect?: readonly string[];
  readonly showSecrets?: boolean;
}

/** Version 1 takes what version 2 cannot carry, and explains a fault in the very keys that were typed. */
async function runInVersion1(api: Connection, command: string, input: Json): Promise<unknown> {
  const { commands } = await api.status();
  if (!commands.includes(command)) {
    const meant = closest(command, commands);
    const hint = meant ? `Did you mean ${meant}?` : 'xnplane ctl commands names them.';
    throw new UsageError(`There is no command ${JSON.stringify(command)}. ${hint}`);
  }
  const { outcome } = await api.call(api.grpc.run, { command, json: JSON.stringify(input), requestId: '' });
  return JSON.parse(outcome?.json ?? '{}');
}

/** The outcome as the JSON of version 1, whichever version has carried it. */
export async function outcomeOf(api: Connection, command: string, input: Json): Promise<unknown> {
  const request = await commandRequest(command, input);
  const ran =
    request &&
    (await api.run(command, request).catch((error) => {
      // A command that is refused so has changed nothing.
      if (request.isPlain && isServiceError(error) && error.code === status.INVALID_ARGUMENT) return undefined;
      throw error;
    }));
  if (ran === undefined) return runInVersion1(api, command, input);
  if (ran.omitted.length > 0) console.error(`The node left out ${printable(ran.omitted.join(', '))}.`);
  return toPlainJson(storedOutcome(command, input, ran.outcome));
}

export function run(command: string, base: Json, words: readonly string[], options: Options): Promise<void> {
  const input = commandInput(base, options.input, words);
  return withApi(options, async (api) => {
    const whole = await outcomeOf(api, command, input);
    const shown = options.showSecrets ? whole : maskedJson([xnap.untyped, ngap.untyped], whole);
    const { result, ...rest } = shown as { result: string };
    console.log(options.json ? jsonLine(shown as object) : treeText(jsonTree(result, rest)));
    if (!(options.expect?.includes(result) ?? isSuccess(result))) process.exitCode = 1;
  });
}

export async function addUe(ue: string, cell: string, words: readonly string[], options: Options): Promise<void> {
  const { sampleConfig, sampleUe } = await import('@xnplane/simulated-gnb');
  const plmn = /^\w+:(\d{3}-\d{2,3}):/.exec(cell)?.[1];
  if (plmn === undefined) throw new UsageError(`${JSON.stringify(cell)} is not a cell such as nr:001-01:16385.`);
  const config = sampleConfig(1);
  const registration = sampleUe({ ...config, node: { ...config.node, plmn } }, ue, { cell });
  await run('registerUe', toPlainJson(registration) as Json, words, options);
}
