import { dualConnectivityDefinitions } from '@xnplane/dual-connectivity';
import { Application, type Definition } from '@xnplane/engine';
import { globalDefinitions } from '@xnplane/global';
import { mobilityDefinitions } from '@xnplane/mobility';
import { coreNetwork, ngDefinitions } from '@xnplane/ng';
import { ranDefinitions } from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
import { signalling, signallingDefinitions } from '@xnplane/signalling';
import { inStepHost, type Reaction, simulatedHost } from '@xnplane/simulated-gnb';
import { peerDefinitions } from './peers/commands.ts';

export const procedures: readonly Definition[] = [
  ...signallingDefinitions,
  ...ranDefinitions,
  ...globalDefinitions,
  ...mobilityDefinitions,
  ...dualConnectivityDefinitions,
  ...ngDefinitions,
  ...peerDefinitions,
];

/** Joins definitions to XnAP and NGAP, and to whatever part of a simulated host is among them. */
export function createApplication(parts: readonly (Definition | Reaction)[]): Application {
  const isReaction = (part: Definition | Reaction): part is Reaction =>
    part.kind === 'decider' || part.kind === 'listener';
  const definitions = parts.filter((part): part is Definition => !isReaction(part));
  return new Application(definitions, signalling, { coreNetwork }, inStepHost(parts.filter(isReaction)));
}

export function applicationFor(config: Config): Application {
  return createApplication(config.host === 'simulated' ? [...procedures, ...simulatedHost] : procedures);
}
