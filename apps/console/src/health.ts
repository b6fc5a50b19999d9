import { systemClock, Topology } from '@xnplane/engine';
import type { Backend } from '@xnplane/host';
import { Readings } from './readings.ts';
import type { Trouble } from './views.ts';

/** A partition that has not run a timer by then has no owner that works. */
const OVERDUE_MS = 5000;

type Source = Pick<Backend, 'config' | 'store' | 'now' | 'peers'>;

/** On the cluster, the console goes on answering while other services are frozen or gone. This looks for their signs. */
export class Health {
  private readonly backend: Source;
  private readonly timerReadings = new Readings<boolean>(2000);
  private asking = false;
  private gatewaySilent = false;

  constructor(backend: Source) {
    this.backend = backend;
  }

  async troubles(): Promise<Trouble[]> {
    this.askGateway();
    const overdue = await this.timerReadings.get('', () => this.hasOverdueTimers());
    return [
      ...(this.gatewaySilent ? ['gateway-silent' as const] : []),
      ...(overdue ? ['timers-overdue' as const] : []),
    ];
  }

  /** Nobody waits for the answer, since a frozen gateway gives none until the call's deadline. */
  private askGateway(): void {
    if (this.asking) return;
    this.asking = true;
    const note = (silent: boolean) => (): void => {
      this.gatewaySilent = silent;
      this.asking = false;
    };
    this.backend.peers().then(note(false), note(true));
  }

  private async hasOverdueTimers(): Promise<boolean> {
    const { config, store } = this.backend;
    const until = ((await this.backend.now?.()) ?? systemClock.now()) - OVERDUE_MS;
    const due = await Promise.all(new Topology(config.partitions).all().map((one) => store.due(one, until)));
    return due.some((refs) => refs.length > 0);
  }
}
