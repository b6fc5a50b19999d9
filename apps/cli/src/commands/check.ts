import { loadConfig } from '@xnplane/config';
import { logFileWarnings } from '@xnplane/node/api';
import { ownNodeName } from '@xnplane/ran';
import { createLogger } from '@xnplane/telemetry';

/** It opens no socket, so it cannot tell whether the addresses and the transport exist where the node will run. */
export function check({ config: file }: { config: string }): void {
  const config = loadConfig(file);
  logFileWarnings(config, createLogger('check', 'warn'));
  const cells = config.cells.length === 1 ? '1 cell' : `${config.cells.length} cells`;
  console.log(`${file}: is valid, for ${ownNodeName(config)} with ${cells}`);
}
