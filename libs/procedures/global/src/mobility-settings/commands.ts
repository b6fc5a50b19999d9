import { interfaceCommand, requireOwnCell } from '../interface/interface-command.ts';
import { changeMobilitySettingsSchema, type PermittedRanges } from './host-contract.ts';
import { requestMobilityChange } from './mobility-change.ts';

export const changeMobilitySettings = interfaceCommand<PermittedRanges>()(
  'changeMobilitySettings',
  changeMobilitySettingsSchema,
  (change, xn, step) => {
    requireOwnCell(step, change.cell);
    requestMobilityChange(step, xn, change);
  },
);
