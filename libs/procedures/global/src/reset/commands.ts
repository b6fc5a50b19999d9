import { interfaceCommand } from '../interface/interface-command.ts';
import { type ResetAssociations, resetInterfaceSchema } from './host-contract.ts';
import { requestReset } from './requester.ts';

export const resetInterface = interfaceCommand<ResetAssociations>()(
  'resetInterface',
  resetInterfaceSchema,
  ({ cause, ues, associations }, xn, step) => requestReset(step, { xn, cause, ues, associations }),
);
