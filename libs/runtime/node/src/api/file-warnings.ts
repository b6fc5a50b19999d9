import { missingSsbArfcns, ssbArfcnMissing } from '@xnplane/global';
import type { Config } from '@xnplane/settings';
import { profileWarning, profileWarningsOf } from '@xnplane/signalling';
import type { Logger } from '@xnplane/telemetry';

/** Logs what is doubtful in a valid file, before any neighbour connects: what a profile cannot cover, and cells without an SSB. */
export function logFileWarnings(config: Config, logger: Logger): void {
  for (const warning of profileWarningsOf(config)) logger.warn(warning, profileWarning.name);
  const missing = missingSsbArfcns(config, config.cells);
  if (missing) logger.warn(missing, ssbArfcnMissing.name);
}
