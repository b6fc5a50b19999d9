import { toPlainJson } from '@xnplane/aper';
import { jsonLine, jsonTree, maskedJson, treeText } from '@xnplane/display';
import { isSuccess } from '@xnplane/engine';
import { ngap } from '@xnplane/ngap';
import { closest } from '@xnplane/text';
import { xnap } from '@xnplane/xnap';
import { UsageError } from '../usage-error.ts';
import { commandInput, type Json } from './command-input.ts';
import { type ApiOptions, withApi } from './connection.ts';

interface Options extends ApiOptions {
  readonly input?: string;
  readonly expect?: readonly string[];
  readonly showSecrets?: boolean;
}

export function run(command: string, base: Json, words: readonly string[], options: Options): Promise<void> {
  const json = JSON.stringify(commandInput(base, options.input, words));
  return withApi(options, async (api) => {
    const commands = await api.commands();
    if (!commands.includes(command)) {
      const meant = closest(command, commands);
      const hint = meant ? `Did you mean ${meant}?` : 'xnplane ctl commands names them.';
      throw new UsageError(`There is no command ${JSON.stringify(command)}. ${hint}`);
    }
    const { outcome } = await api.call(api.grpc.run, { command, json, requestId: '' });
    const whole = JSON.parse(outcome?.json ?? '{}');
    const shown = options.showSecrets ? whole : maskedJson([xnap.untyped, ngap.untyped], whole);
    const { result, ...rest } = shown;
    console.log(options.json ? jsonLine(shown) : treeText(jsonTree(result, rest)));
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
