import type { Config } from '@xnplane/config';
import { dualConnectivityDefinitions } from '@xnplane/dual-connectivity';
import { Application, type Definition, errorDefinitions } from '@xnplane/engine';
import { globalDefinitions, ngInterfaceDefinitions } from '@xnplane/global';
import { simulatedHost } from '@xnplane/host';
import { mobilityDefinitions, ngUeDefinitions } from '@xnplane/mobility';
import { ranDefinitions } from '@xnplane/ran';

export const procedures: readonly Definition[] = [
  ...errorDefinitions,
  ...ranDefinitions,
  ...globalDefinitions,
  ...mobilityDefinitions,
  ...dualConnectivityDefinitions,
  ...ngInterfaceDefinitions,
  ...ngUeDefinitions,
];

export function applicationFor(config: Config): Application {
  return new Application(config.host === 'simulated' ? [...procedures, ...simulatedHost] : procedures);
}
