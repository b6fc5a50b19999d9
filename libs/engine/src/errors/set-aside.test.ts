import { aHandoverRequest, withXnUp } from '@xnplane/lab';
import { type Pdu, xnap } from '@xnplane/xnap';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { command, type PduTask, type Task } from '../index.ts';
import { park } from '../runtime/parking.ts';
import type { TurnStep } from '../runtime/steps.ts';
import { afterSetAside } from './set-aside.ts';

const link = 'link-1';
const taskOf = (pdu: Pdu, seq = 9): PduTask => ({ kind: 'pdu', link, protocol: 'xnap', seq, bytes: xnap.encode(pdu) });

const setAside = command({
  name: 'setAside',
  input: z.custom<{ task: Task; parked?: PduTask[] }>(),
  place: () => 'mobility.0',
  run({ task, parked = [] }, step) {
    const { turn } = step as TurnStep;
    for (const pdu of parked) park(turn, pdu);
    turn.followers.push(afterSetAside(task));
  },
});

it('gives a request that was set aside its failure message, or else an ERROR INDICATION', async () => {
  const { node, peer } = await withXnUp({}, { extra: [setAside] });
  const cause = { misc: 'unspecified' } as const;
  const request = taskOf({ type: 'HandoverRequest', ies: aHandoverRequest(node) });
  const reset = taskOf({ type: 'ResetRequest', ies: { resetRequestTypeInfo: { fullReset: {} }, cause } });
  const response = taskOf({ type: 'ResetResponse', ies: { resetResponseTypeInfo: { fullReset: {} } } });
  const tasks: Task[] = [
    { kind: 'parked', pdu: request },
    reset,
    { ...reset, copy: true },
    response,
    { kind: 'link-down', link },
  ];
  for (const task of tasks) await node.run(setAside, { task });
  expect(await peer.drain()).toMatchObject([
    { type: 'HandoverPreparationFailure', ies: { sourceNGRANnodeUEXnAPID: 7, cause } },
    { type: 'ErrorIndication', ies: { cause, criticalityDiagnostics: { procedureCode: 20 } } },
  ]);
});

it('lets out the messages behind a barrier that was set aside, each once and in order', async () => {
  const { node, peer } = await withXnUp({}, { extra: [setAside] });
  const parked = [9, 10].map((id) =>
    taskOf({ type: 'HandoverRequest', ies: aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: id }) }, id),
  );
  await node.run(setAside, { task: { kind: 'barrier', link, from: 'mobility.0' }, parked });
  expect(await peer.drain()).toMatchObject([
    { ies: { sourceNGRANnodeUEXnAPID: 9 } },
    { ies: { sourceNGRANnodeUEXnAPID: 10 } },
  ]);
});
