import { setTimeout as pause } from 'node:timers/promises';
import { type Logger, reasonOf } from '@xnplane/telemetry';

const RETRY_MS = 100;

/** Tries until it works or the signal fires. It logs the first failure, and the end of the trouble. */
export async function persistently<T>(
  what: string,
  logger: Logger,
  signal: AbortSignal,
  attempt: () => Promise<T>,
): Promise<T> {
  for (let failures = 0; ; failures++) {
    signal.throwIfAborted();
    try {
      const result = await attempt();
      if (failures > 0) logger.info({ failures }, `can ${what} again`);
      return result;
    } catch (error) {
      if (failures % 100 === 0 && !signal.aborted) logger.warn({ reason: reasonOf(error) }, `cannot ${what}`);
      await pause(RETRY_MS);
    }
  }
}
