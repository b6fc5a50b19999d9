import type { Definition } from '@xnplane/engine';
import { handoverMessageSent, statusTransferred } from '../context/host-contract.ts';
import { temporaryUeDetached } from '../context/temporary.ts';
import { handoverAttempts } from './attempts.ts';
import { candidateSource } from './candidate-source.ts';
import {
  cancelCandidate,
  cancelHandover,
  handOver,
  prepareConditionalHandover,
  prepareHandover,
  reportArrival,
  reportPathSwitch,
  transferEarlyStatus,
  transferStatus,
} from './commands.ts';
import {
  admitHandover,
  candidateCancelled,
  describeHandover,
  earlyStatusTransferred,
  executeHandover,
  handoverEnded,
  handoverSucceeded,
  statusFieldIgnored,
} from './host-contract.ts';
import { sourceHandover } from './source.ts';
import { handoverRequested, targetHandover } from './target.ts';
import { tunnelsFreed } from './target-cells.ts';

export {
  admitHandover,
  cancelCandidate,
  cancelHandover,
  candidateCancelled,
  describeHandover,
  earlyStatusTransferred,
  executeHandover,
  handOver,
  handoverEnded,
  handoverMessageSent,
  handoverSucceeded,
  prepareConditionalHandover,
  prepareHandover,
  reportArrival,
  reportPathSwitch,
  statusFieldIgnored,
  statusTransferred,
  transferEarlyStatus,
  transferStatus,
};

export const handoverDefinitions: readonly Definition[] = [
  sourceHandover,
  candidateSource,
  targetHandover,
  ...handoverAttempts,
  handoverRequested,
  tunnelsFreed,
  temporaryUeDetached,
  handOver,
  prepareHandover,
  prepareConditionalHandover,
  transferStatus,
  transferEarlyStatus,
  cancelHandover,
  cancelCandidate,
  reportArrival,
  reportPathSwitch,
  describeHandover,
  executeHandover,
  admitHandover,
  statusTransferred,
  earlyStatusTransferred,
  handoverSucceeded,
  statusFieldIgnored,
  candidateCancelled,
  handoverEnded,
  handoverMessageSent,
];
