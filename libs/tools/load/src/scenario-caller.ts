import { Calls, failedStep, neighbourOn, openEndpoint, type Scenario } from '@xnplane/play';
import type { ProbeSettings } from '@xnplane/probe';
import type { Endpoint } from '@xnplane/sctp';
import { LoadError } from './caller.ts';
import type { Tally } from './tally.ts';

/** One neighbour that runs a scenario for each procedure that is offered. */
export class ScenarioCaller {
  onEnd: () => void = () => {};
  private readonly settings: ProbeSettings;
  private readonly scenario: Scenario;
  private readonly endpoint: Endpoint;
  private calls: Calls | undefined;
  private congested = false;

  constructor(settings: ProbeSettings, scenario: Scenario) {
    this.settings = settings;
    this.scenario = scenario;
    this.endpoint = openEndpoint(settings);
  }

  /** Settles once Xn is set up. If the association is lost later, it is set up again. */
  setUp(patienceMs: number): Promise<void> {
    return new Promise<void>((resolve, reject) => {
      const timer = setTimeout(() => reject(new LoadError('no SCTP association came up')), patienceMs);
      this.endpoint.on('association', async (association) => {
        clearTimeout(timer);
        this.congested = false;
        const onCongestion = (): void => {
          this.congested = true;
        };
        association.on('drain', () => {
          this.congested = false;
        });
        association.once('close', () => {
          this.calls = undefined;
        });
        const neighbour = neighbourOn(association, this.settings, this.scenario, { onCongestion });
        const calls = new Calls(neighbour, this.settings.timeoutMs);
        const failure = await calls.setUp(patienceMs);
        if (failure) return reject(new LoadError(`${failedStep(failure)}: ${failure.reason.message}`));
        if (!association.closed) this.calls = calls;
        resolve();
      });
    });
  }

  /** Says whether the scenario has begun. One that cannot is counted as failed. */
  offer(tally: Tally): boolean {
    tally.offered++;
    if (this.calls === undefined || this.congested) {
      tally.ended(this.calls ? 'not sent: back-pressure' : 'not sent: Xn is down');
      return false;
    }
    void this.calls
      .call((ms) => tally.answered(ms))
      .then((failure) => {
        tally.ended(failure ? `${failure.step.at}: ${failure.reason.label}` : null);
        // A scenario that waits for nothing ends at once, and must not keep the sockets from their turn.
        setImmediate(() => this.onEnd());
      });
    return true;
  }

  /** Each step keeps its own time. */
  expire(): void {}

  close(): Promise<void> {
    return this.endpoint.close();
  }
}
