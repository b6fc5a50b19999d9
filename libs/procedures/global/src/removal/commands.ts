import { interfaceCommand } from '../interface/interface-command.ts';
import { removeInterfaceSchema } from './host-contract.ts';
import { requestRemoval } from './xn-removal.ts';

export const removeInterface = interfaceCommand()('removeInterface', removeInterfaceSchema, ({ threshold }, xn, step) =>
  requestRemoval(step, xn, threshold),
);
