/** Gives an outcome of version 2 back in the node's own form, which is what version 1 carries and `ctl` prints. */
import type { Outcome } from '@xnplane/engine';
import type { MessageLayout } from '@xnplane/protobuf';
import { contract, messageName } from './contract.ts';

/** The commands that end `completed` in the node's own words. Any other ends `done`, and none has both. */
const COMPLETING: readonly string[] = [
  'addResourceStatusCells',
  'changeMobilitySettings',
  'handOver',
  'removeInterface',
  'requestCellActivation',
  'resetInterface',
  'startOdSib1Provision',
  'stopDataCollection',
  'stopOdSib1Provision',
  'stopResourceStatus',
  'updateConfiguration',
];

function storedResult(command: string, result: Outcome['result']): Outcome['result'] {
  if (result === 'completed' && !COMPLETING.includes(command)) return 'done';
  return result === 'declined' && command === 'retrieveUeContext' ? 'not-admitted' : result;
}

function fieldsOf(message = ''): MessageLayout['fields'] {
  const type = contract.layout[message];
  return type?.kind === 'object' ? type.fields : [];
}

/** Protobuf has no empty list, so those that the node gives with this result are put back, each at its field's place. */
export function storedOutcome(command: string, input: object, outcome: Outcome): Outcome {
  const result = storedResult(command, outcome.result);
  const isPartialReset = command === 'resetInterface' && ('ues' in input || 'associations' in input);
  const fields = fieldsOf(fieldsOf(messageName(command, 'Response')).find(({ key }) => key === 'outcome')?.type);
  const entries: [string, unknown][] = Object.entries({ ...outcome, result });
  let place = 0;
  for (const { key, results } of fields) {
    const index = entries.findIndex(([own]) => own === key);
    const isGiven = results?.includes(result) || (isPartialReset && key === 'associations' && result === 'completed');
    if (index >= 0) place = Math.max(place, index + 1);
    else if (isGiven) entries.splice(place++, 0, [key, []]);
  }
  return { ...Object.fromEntries(entries), result };
}
