import { command, type Partition, type Topology } from '@xnplane/engine';
import { ngapCause } from '../values/causes.ts';
import { type AmfId, amfsUp, requireAmf } from './amfs.ts';
import { type AmfList, listAmfsInput, resetNgInput, sendNgapInput } from './host-contract.ts';
import { resetRequested } from './ng-reset.ts';
import { interfaceOf } from './ng-setup.ts';
import { setupFailures } from './setup-failures.ts';

function partition({ amf = '' }: { readonly amf?: AmfId | undefined }, topology: Topology): Partition {
  return topology.byKey('global', amf);
}

export const listAmfs = command({
  name: 'listAmfs',
  input: listAmfsInput,
  partition: (_, topology) => partition({}, topology),
  run: (_, step): AmfList => ({
    result: 'done',
    amfs: amfsUp(step).map(({ link, backupFor, ...amf }) => amf),
    failed: setupFailures(step),
  }),
});

/** Releases every UE of an AMF, and resets the interface. */
export const resetNg = command({
  name: 'resetNg',
  input: resetNgInput,
  partition,
  run({ amf, cause }, step) {
    const { link } = requireAmf(step, amf);
    step.post(resetRequested, step.topology.byKey('global', link), { link, cause: ngapCause(cause) });
  },
});

/** Sends a message that concerns no UE's connection. */
export const sendNgap = command({
  name: 'sendNgap',
  input: sendNgapInput,
  partition,
  run: ({ amf, ...message }, step) => step.forward(interfaceOf(step, requireAmf(step, amf).link), 'toAmf', message),
});
