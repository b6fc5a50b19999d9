import { Rejection } from '@xnplane/engine';
import { interfaceCommand } from '../interface/interface-command.ts';
import { type ActivatedCells, requestCellActivationSchema } from './host-contract.ts';
import { requestActivation } from './requester.ts';

export const requestCellActivation = interfaceCommand<ActivatedCells>()(
  'requestCellActivation',
  requestCellActivationSchema,
  ({ cells }, xn, step) => {
    const nr = cells.filter(({ cell }) => cell.startsWith('nr:')).length;
    if (nr < cells.length && (nr > 0 || cells.some(({ ssbs }) => ssbs)))
      throw new Rejection('invalid', 'a request names NR cells, or E-UTRA cells without beams');
    requestActivation(step, xn, cells);
  },
);
