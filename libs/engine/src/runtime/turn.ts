import type { Config } from '@xnplane/config';
import type { Application } from '../application.ts';
import type { CommandId, Effect, Outcome, Task, Traceparent } from '../envelopes.ts';
import { placeOf } from '../machine.ts';
import type { Observer } from '../observer.ts';
import type { Place, Topology } from '../places.ts';
import type { Trail } from './trail.ts';
import type { Transaction } from './transaction.ts';

export interface Setting {
  readonly application: Application;
  readonly config: Config;
  readonly topology: Topology;
  readonly place: Place;
  readonly observer?: Observer | undefined;
}

/** One run of one task. The tasks that it sets off in this place follow it, within the same commit. */
export class Turn {
  readonly setting: Setting;
  readonly transaction: Transaction;
  readonly now: number;
  readonly followers: Task[] = [];
  /** Absent where nobody observes. */
  readonly trail: Trail | undefined;
  private command: CommandId | undefined;

  constructor(setting: Setting, transaction: Transaction, now: number, command: CommandId | undefined, trail?: Trail) {
    this.setting = setting;
    this.transaction = transaction;
    this.now = now;
    this.command = command;
    this.trail = trail;
  }

  /** The current command. Whoever takes it must see that it gets an outcome. */
  takeCommand(): CommandId | undefined {
    const command = this.command;
    this.command = undefined;
    return command;
  }

  dispatch(to: Place, task: Task): void {
    if (to === this.setting.place) this.followers.push(task);
    else this.emitWithin(this.trail?.span(), { kind: 'post', to, task, at: this.now });
  }

  emitWithin(
    traceparent: Traceparent | undefined,
    effect: Extract<Effect, { kind: 'post' | 'question' | 'indication' }>,
  ): void {
    this.transaction.emit(traceparent === undefined ? effect : { ...effect, traceparent });
  }

  /** A command that a machine ran has the id `#event#ref`. Any other is the host's. */
  answer(command: CommandId | undefined, outcome: Outcome): void {
    if (command === undefined) return;
    if (!command.startsWith('#')) {
      this.transaction.emit({ kind: 'outcome', command, outcome });
      this.trail?.note({ kind: 'answered', outcome });
      return;
    }
    const [, event = '', ref = ''] = command.split('#');
    this.dispatch(placeOf(ref), { kind: 'signal', ref, event, payload: outcome });
  }
}
