import type { Command } from 'commander';
import { whole } from '../options.ts';

type Add = (usage: string, description: string, ...examples: string[]) => Command;

/** Declares the subcommands of `xnplane ctl` that read the node's history. */
export function addHistory(add: Add): void {
  const history = (): Promise<typeof import('./history.ts')> => import('./history.ts');
  const reading: Add = (...declaration) =>
    add(...declaration)
      .option('--neighbour <name>', 'only with this neighbour')
      .option('--json', 'a line of JSON for each');
  const listing = (name: string, failuresOnly: boolean, description: string): Command =>
    reading(name, description, `${name} --neighbour gnb:001-01:2:22 --procedure handover`)
      .option('--procedure <name>', 'only this procedure, such as handover, or with a role handover-source')
      .option('--limit <n>', 'the latest so many', whole(1, 1000), 50)
      .action(async (_, command) => (await history()).procedures(failuresOnly, command.optsWithGlobals()));

  listing('failures', true, 'the latest failures, each with its procedure, neighbour and cause');
  listing('history', false, 'the latest procedures, whatever their result');
  reading(
    'story [ue]',
    "one UE's sessions, procedures and messages, also after it has left",
    'story ue1',
    'story --id 1212',
  )
    .option('--id <id>', 'either UE XnAP ID, in place of the handle', whole(0, 2 ** 40))
    .action(async (ue, _, command) => (await history()).story(ue, command.optsWithGlobals()));
  reading(
    'counters',
    'handovers and S-node additions by neighbour: requested, successful, and failed by cause',
    'counters',
  ).action(async (_, command) => (await history()).counters(command.optsWithGlobals()));
}
