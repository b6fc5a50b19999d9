import { Injectable, type OnModuleDestroy } from '@nestjs/common';

/** What the probes answer. A service is not ready before it has started, nor once it begins to drain. */
@Injectable()
export class Readiness implements OnModuleDestroy {
  private check: (() => boolean) | undefined;
  private life: () => boolean = () => true;
  private activity: (() => boolean) | undefined;

  /** Whether traffic should come to this process. That differs from `ready` only in a gateway. */
  get active(): boolean {
    return this.check !== undefined && (this.activity ?? this.check)();
  }

  followActivity(activity: () => boolean): void {
    this.activity = activity;
  }

  get ready(): boolean {
    return this.check?.() ?? false;
  }

  /** False once only a restart can help. The outage of a server is never a reason. */
  get alive(): boolean {
    return this.life();
  }

  followLife(check: () => boolean): void {
    this.life = check;
  }

  /** A service calls this as the last step of its start, with the test of whether it can do its job now. */
  follow(check: () => boolean): void {
    this.check = check;
  }

  /** Nest calls this hook before any other of a shutdown. */
  onModuleDestroy(): void {
    this.check = undefined;
  }
}
