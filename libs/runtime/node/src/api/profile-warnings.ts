import type { Config } from '@xnplane/settings';
import { profileWarning, profileWarningsOf } from '@xnplane/signalling';
import type { Logger } from '@xnplane/telemetry';

/** Logs what the file's profiles cannot cover, before any such neighbour connects. */
export function logProfileWarnings(config: Config, logger: Logger): void {
  for (const warning of profileWarningsOf(config)) logger.warn(warning, profileWarning.name);
}
