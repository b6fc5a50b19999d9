import { Rejection } from '../definitions.ts';
import type { LinkId, Task } from '../envelopes.ts';
import { listRefs, readInstance } from './instances.ts';
import { abort, decide, deliver, fireTimer } from './machine-events.ts';
import { forgetParked, passBarrier } from './parking.ts';
import { receivePdu } from './pdus.ts';
import { beginEpoch, seenKey } from './repeats.ts';
import { TurnStep } from './steps.ts';
import type { Turn } from './turn.ts';

export function runTask(turn: Turn, task: Task): void {
  const { application } = turn.setting;
  const step = new TurnStep(turn);
  switch (task.kind) {
    case 'link-up':
      application.find('link-starter', task.protocol)?.run(task, step);
      break;
    case 'link-down':
      loseLink(turn, task.link);
      break;
    case 'gateway-up':
      for (const link of beginEpoch(turn.transaction, task.epoch)) turn.followers.push({ kind: 'link-down', link });
      break;
    case 'pdu':
      receivePdu(turn, task, false);
      break;
    case 'parked':
      receivePdu(turn, task.pdu, true);
      break;
    case 'barrier':
      passBarrier(turn, task.link, task.from);
      break;
    case 'command': {
      const outcome = application.require('command', task.name).run(task.input, step);
      if (outcome) step.reply(outcome);
      break;
    }
    case 'note':
      application.require('note', task.name).run(task.payload, step);
      break;
    case 'signal':
      if (!deliver(turn, task.ref, task.event, task.payload) && task.command !== undefined)
        throw notNow(turn, task.ref);
      break;
    case 'decision':
      decide(turn, task.question, task.answer);
      break;
    case 'abort':
      abort(turn, task.ref, task.reason);
      break;
    case 'timer':
      fireTimer(turn, task.ref, task.until);
      break;
    case 'ask-host':
      decide(turn, task.question, application.require('decider', task.name).run(task.payload, step));
      break;
    case 'tell-host':
      for (const { run } of application.named('listener', task.name)) run(task.payload, step);
      break;
  }
  step.reply({ result: 'done' });
}

function loseLink(turn: Turn, link: LinkId): void {
  for (const ref of listRefs(turn, link)) turn.followers.push({ kind: 'abort', ref, reason: 'link-lost' });
  forgetParked(turn, link);
  turn.transaction.setOwned(seenKey(link), undefined);
}

function notNow(turn: Turn, ref: string): Rejection {
  const instance = readInstance(turn, ref);
  const reason = instance
    ? `not possible while ${instance.machine} is ${instance.state.name}`
    : 'the procedure has ended';
  return new Rejection('wrong-state', reason);
}
