import type { Definition } from '@xnplane/engine';
import { cancelHandover, handOver, prepareHandover, reportArrival, transferStatus } from './commands.ts';
import { admitHandover, describeHandover, executeHandover, handoverEnded, statusTransferred } from './host-contract.ts';
import { sourceHandover } from './source.ts';
import { handoverRequested, targetHandover } from './target.ts';

export {
  admitHandover,
  cancelHandover,
  describeHandover,
  executeHandover,
  handOver,
  handoverEnded,
  prepareHandover,
  reportArrival,
  statusTransferred,
  transferStatus,
};

export const handoverDefinitions: readonly Definition[] = [
  sourceHandover,
  targetHandover,
  handoverRequested,
  handOver,
  prepareHandover,
  transferStatus,
  cancelHandover,
  reportArrival,
  describeHandover,
  executeHandover,
  admitHandover,
  statusTransferred,
  handoverEnded,
];
