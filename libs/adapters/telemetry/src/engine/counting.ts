import { type Committed, type Family, familyOf, type MessageSummary } from '@xnplane/engine';
import type { Metrics } from '../metrics.ts';
import { causeName, endingOf, messageNames, protocolErrorIn } from './facets.ts';
import { RecentMap } from './recent-map.ts';

/** Requests that are never answered are forgotten once twice this many others are open. */
const MAX_OPEN = 16_384;

/** Turns commits into metrics. It knows no procedure by name. */
export class Counting {
  private readonly metrics: Metrics;
  /** When each request that awaits its answer passed. */
  private readonly open = new RecentMap<string, number>(MAX_OPEN);

  constructor(metrics: Metrics) {
    this.metrics = metrics;
  }

  take({ partition, accounts, committingAt, committedAt, wallOffset }: Committed): void {
    const { metrics } = this;
    const family = familyOf(partition);
    metrics.time('commitDuration', [family], committedAt - committingAt);
    for (const { input, received, facts } of accounts) {
      metrics.time('inputDuration', [family], committedAt - input.at);
      if (received) this.message(family, 'received', received, input.at);
      for (const { activity } of facts) {
        if (activity.kind === 'sent') this.message(family, 'sent', activity.message, committedAt);
        else if (activity.kind === 'began') metrics.count('attempts', [family, activity.subject.machine]);
        else if (activity.kind === 'set-aside') metrics.count('setAside', [family]);
        else if (activity.kind === 'concluded' && activity.outcome) {
          const { result, cause } = endingOf(activity.outcome);
          metrics.count('outcomes', [family, activity.subject.machine, result, cause]);
          metrics.time(
            'procedureDuration',
            [family, activity.subject.machine, result],
            committedAt - wallOffset - activity.subject.since,
          );
        } else if (activity.kind === 'indication') {
          const error = protocolErrorIn(activity.name, activity.payload);
          if (error) metrics.count('protocolErrors', [error.foundBy, error.cause]);
        }
      }
    }
  }

  private message(family: Family, direction: 'received' | 'sent', summary: MessageSummary, at: number): void {
    const { message, procedure, kind } = messageNames(summary);
    this.metrics.count('messages', [family, direction, procedure, kind, message, causeName(summary.cause)]);
    if (summary.info?.procedure.successfulOutcome === undefined) return;
    const isRequest = kind === 'initiatingMessage';
    const answerer = isRequest === (direction === 'received') ? 'node' : 'neighbour';
    const key = `${summary.link} ${procedure} ${answerer} ${summary.requesterId}`;
    if (isRequest) {
      this.open.set(key, at);
      return;
    }
    const since = this.open.get(key);
    this.open.delete(key);
    if (since !== undefined) this.metrics.time('answerDuration', [family, procedure, answerer], at - since);
  }
}
