import { isDeepStrictEqual } from 'node:util';
import { loadConfig } from '@xnplane/config';
import { setServedCells } from '@xnplane/global';
import type { HostApi } from '@xnplane/host';
import type { Config } from '@xnplane/settings';
import { type Logger, reasonOf } from '@xnplane/telemetry';

/** What a running node can take from its file. */
export function servedBy({ cells, trackingAreas, node }: Config): object {
  return { cells, trackingAreas, amfRegions: node.amfRegions };
}

/** Makes the node serve what a configuration says. Each neighbour is told the difference. */
export async function serveCells(api: HostApi, config: Config, logger: Logger): Promise<void> {
  const { result } = await api.commands.run(setServedCells.name, servedBy(config), '', AbortSignal.timeout(30_000));
  if (result !== 'changed' && result !== 'unchanged') throw new Error(`${setServedCells.name} ended with ${result}`);
  logger.info({ result }, 'took the cells of the configuration');
}

/** Reads the file again on each SIGHUP, until the result is called. A file with a mistake changes nothing. */
export function reloadOnHangUp(api: HostApi, file: string, running: Config, logger: Logger): () => void {
  const reload = async (): Promise<void> => {
    try {
      const config = loadConfig(file);
      const rest = (one: Config): Record<string, unknown> => ({
        ...one,
        cells: 0,
        trackingAreas: 0,
        node: { ...one.node, amfRegions: 0 },
      });
      const keys = Object.entries(rest(config)).flatMap(([key, value]) =>
        isDeepStrictEqual(value, rest(running)[key]) ? [] : [key],
      );
      if (keys.length > 0) logger.warn({ keys }, 'these changes need a restart');
      await serveCells(api, config, logger);
    } catch (error) {
      logger.error({ reason: reasonOf(error) }, 'cannot reload the configuration');
    }
  };
  process.on('SIGHUP', reload);
  return () => process.off('SIGHUP', reload);
}
