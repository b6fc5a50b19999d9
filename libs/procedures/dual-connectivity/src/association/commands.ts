/** The command that reads an association, at either node. */
import { command, partitionOf } from '@xnplane/engine';
import { partitionOfLegs, requireLeg } from './directory.ts';
import { type Address, addressInput, type DualConnectivity } from './host-contract.ts';
import { legInspected } from './inspect.ts';

/** One association's state, at either node, keys included: the host needs them. */
export const getDualConnectivity = command<Address, Address, DualConnectivity>({
  name: 'getDualConnectivity',
  input: addressInput,
  partition: partitionOfLegs,
  run(address, step) {
    const { ref, standing } = requireLeg(step, address);
    step.post(legInspected, partitionOf(ref), { ref, standing });
  },
});
