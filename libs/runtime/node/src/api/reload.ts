import { isDeepStrictEqual } from 'node:util';
import { loadConfig } from '@xnplane/config';
import { isSuccess, type Store } from '@xnplane/engine';
import { setNeighbours, setServedCells } from '@xnplane/global';
import type { HostApi } from '@xnplane/host';
import { holdsOwnCells } from '@xnplane/ran';
import { type Config, peerListsOf } from '@xnplane/settings';
import { holdsNeighbourSettings } from '@xnplane/signalling';
import { type Logger, reasonOf } from '@xnplane/telemetry';
import { reloadPeers } from '../peers/commands.ts';
import { readLists } from '../peers/stored-lists.ts';
import { logFileWarnings } from './file-warnings.ts';

const COMMAND_MS = 30_000;

/** A part of the file that a running node can take, and the command that takes it. */
export interface FilePart {
  readonly name: 'cells' | 'neighbours' | 'peers';
  readonly command: string;
  inputOf(config: Config): object;
  /** Added to the input for a new store, where the host may have been quicker. */
  readonly atFirst?: object;
  /** Until a part is in the store, each replica goes by the file of its own start. */
  isIn(store: Pick<Store, 'read'>, config: Config): Promise<boolean>;
}

/** The peers come last, so that a new association meets the new cells, profiles and bars. */
export const FILE_PARTS: readonly FilePart[] = [
  {
    name: 'cells',
    command: setServedCells.name,
    inputOf: ({ cells, trackingAreas, node }) => ({ cells, trackingAreas, amfRegions: node.amfRegions }),
    atFirst: { unlessSet: true },
    isIn: holdsOwnCells,
  },
  {
    name: 'neighbours',
    command: setNeighbours.name,
    inputOf: ({ xn }) => ({ neighbours: xn.neighbours }),
    isIn: holdsNeighbourSettings,
  },
  {
    name: 'peers',
    command: reloadPeers.name,
    inputOf: peerListsOf,
    isIn: async (store) => (await readLists(store)) !== undefined,
  },
];

export async function takeFilePart(
  api: HostApi,
  part: FilePart,
  config: Config,
  logger: Logger,
  extra?: object,
): Promise<void> {
  const input = { ...part.inputOf(config), ...extra };
  const { result } = await api.commands.run(part.command, input, '', AbortSignal.timeout(COMMAND_MS));
  if (!isSuccess(result)) throw new Error(`${part.command} ended with ${result}`);
  logger.info({ result }, `took the ${part.name} of the configuration`);
}

/** The top-level keys in which two configurations differ, apart from what a running node can take. */
function keysNeedingRestart(running: Config, wanted: Config): string[] {
  const fixed = ({ node, xn, ng, ...rest }: Config): Record<string, unknown> => ({
    ...rest,
    cells: 0,
    trackingAreas: 0,
    node: { ...node, amfRegions: 0 },
    xn: { ...xn, peers: 0, accept: 0, neighbours: 0 },
    ng: ng && { ...ng, amfs: 0 },
  });
  const [before, after] = [fixed(running), fixed(wanted)];
  return Object.keys({ ...before, ...after }).filter((key) => !isDeepStrictEqual(before[key], after[key]));
}

/**
 * Reads the file again on each SIGHUP, and gives each part to `take`, until the result is called. A file with a mistake
 * changes nothing.
 */
export function reloadOnHangUp(
  file: string,
  running: Config,
  logger: Logger,
  take: (part: FilePart, config: Config) => Promise<void>,
): () => void {
  const reload = async (): Promise<void> => {
    try {
      const config = loadConfig(file);
      const keys = keysNeedingRestart(running, config);
      if (keys.length > 0) logger.warn({ keys }, 'these changes need a restart');
      logFileWarnings(config, logger);
      for (const part of FILE_PARTS) await take(part, config);
    } catch (error) {
      logger.error({ reason: reasonOf(error) }, 'cannot reload the configuration');
    }
  };
  // One at a time, so that an earlier file cannot overtake a later one.
  let reloading = Promise.resolve();
  const onHangUp = (): void => {
    reloading = reloading.then(reload);
  };
  process.on('SIGHUP', onHangUp);
  return () => process.off('SIGHUP', onHangUp);
}
