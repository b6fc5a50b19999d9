/**
 * Turns commits into spans. The stages before the procedure service are drawn from the times in the input's envelope.
 * docs/observability.md shows the tree.
 */
import {
  type Activity,
  type Committed,
  familyOf,
  type InputReport,
  partitionNumber,
  traceIdOf,
  type Visit,
} from '@xnplane/engine';
import { withoutMessage } from '../logger.ts';
import type { Attributes, FinishedSpan, Tracing } from '../span.ts';
import {
  causeName,
  endingOf,
  type Ids,
  idsIn,
  inputName,
  logLevelOf,
  messageNames,
  protocolErrorIn,
} from './facets.ts';

export type StoreKind = 'redis' | 'memory';
type Stage = Omit<FinishedSpan, 'id' | 'parent' | 'end'>;

function attributesOf({ procedure, neighbour, link, ue, localId, peerId }: Ids): Attributes {
  return {
    'xnplane.procedure': procedure,
    'xnplane.neighbour': neighbour,
    'xnplane.link': link,
    'xnplane.ue': ue,
    'xnplane.ue.local_id': localId,
    'xnplane.ue.peer_id': peerId,
  };
}

function messageAttributes(summary: NonNullable<InputReport['received']>): Attributes {
  const { message, procedure } = messageNames(summary);
  const cause = summary.cause === undefined ? undefined : causeName(summary.cause);
  return { 'xnplane.message': message, 'xnplane.elementary_procedure': procedure, 'xnplane.cause': cause };
}

export class Spans {
  private readonly record: Tracing['record'];
  private readonly sampler: Tracing['sampler'];
  private readonly store: StoreKind;

  constructor({ record, sampler }: Tracing, store: StoreKind) {
    this.record = record;
    this.sampler = sampler;
    this.store = store;
  }

  take(committed: Committed): void {
    for (const account of committed.accounts) {
      const [first] = account.visits;
      if (first === undefined) continue;
      const activities = new Map<Visit, Activity[]>(account.visits.map((visit) => [visit, []]));
      for (const { activity, visit = first } of account.facts) {
        if (visit) activities.get(visit)?.push(activity);
        if (activity.kind === 'concluded') this.procedure(committed, account, activity);
      }
      const traces = new Set<string>();
      for (const [visit, ofVisit] of activities) {
        const isFirstInTrace = !traces.has(traceIdOf(visit.span));
        traces.add(traceIdOf(visit.span));
        this.visit(committed, account, visit, ofVisit, isFirstInTrace);
      }
    }
  }

  private procedure(committed: Committed, account: InputReport, activity: Activity & { kind: 'concluded' }): void {
    const { trace, subject, outcome } = activity;
    if (trace === undefined) return;
    const ending = outcome && endingOf(outcome);
    const failed = ending && (logLevelOf(ending) === 'warn' || ending.result === 'refused');
    this.record({
      name: subject.machine,
      kind: 'INTERNAL',
      id: trace.span,
      parent: trace.parent,
      start: trace.since,
      end: committed.committedAt,
      attributes: {
        ...attributesOf(idsIn(account, subject)),
        'xnplane.family': familyOf(committed.partition),
        'xnplane.result': ending?.result,
        'xnplane.cause': ending?.cause === 'none' ? undefined : ending?.cause,
      },
      failure: failed ? ending.result : undefined,
    });
  }

  /** The path of an input to its partition. Each stage ends where the next begins. */
  private stages({ partition }: Committed, account: InputReport, ids: Attributes): Stage[] {
    const { task, at, origin, transit } = account.input;
    const name = inputName(account);
    const stages: Stage[] = [];
    const stage = (name: string, kind: Stage['kind'], service: string | undefined, start: number, more = {}): number =>
      // The clocks of two machines differ, and no stage may begin before the one that leads to it.
      stages.push({
        name,
        kind,
        service,
        start: Math.max(start, stages.at(-1)?.start ?? 0),
        attributes: { ...ids, ...more },
      });
    if (transit === undefined) return stages;
    if (transit.routedAt !== undefined) {
      stage(`receive ${name}`, 'SERVER', 'sctp-gateway', at, { 'network.transport': 'sctp' });
      stage(`route ${name}`, 'PRODUCER', 'codec', transit.routedAt);
    } else if (origin === undefined) {
      stage(`${task.kind === 'decision' ? 'decide' : 'run'} ${name}`, 'SERVER', 'api', at, { 'rpc.system': 'grpc' });
    }
    stage(`kafka ${familyOf(partition)}`, 'CONSUMER', undefined, transit.publishedAt, {
      'messaging.system': 'kafka',
      'messaging.destination.partition.id': `${partitionNumber(partition)}`,
    });
    return stages;
  }

  private visit(
    committed: Committed,
    account: InputReport,
    visit: Visit,
    activities: readonly Activity[],
    withStages: boolean,
  ): void {
    const { partition, accounts, committingAt, committedAt } = committed;
    const { input, received } = account;
    const ids = attributesOf(
      idsIn(account, visit.subject, activities.find((activity) => 'payload' in activity)?.payload),
    );
    const about = { ...ids, ...(received && messageAttributes(received)) };
    const stages = withStages ? this.stages(committed, account, about) : [];
    const start = Math.max(input.transit?.fetchedAt ?? input.at, stages.at(-1)?.start ?? 0);
    let { parent } = visit;
    for (const [index, stage] of stages.entries()) {
      const id = this.sampler.child(visit.span);
      this.record({ ...stage, id, parent, end: stages[index + 1]?.start ?? start });
      parent = id;
    }
    const error = activities.find((activity) => activity.kind === 'set-aside')?.error;
    const outcome = activities.find((activity) => activity.kind === 'answered')?.outcome;
    const stack = error && withoutMessage(error);
    this.record({
      name: `process ${inputName(account)}`,
      kind: 'INTERNAL',
      id: visit.span,
      parent,
      link: visit.link,
      start,
      end: committedAt,
      attributes: {
        ...about,
        'xnplane.place': partition,
        'xnplane.command.result': outcome && endingOf(outcome).result,
        'exception.stacktrace': stack,
      },
      failure: stack && 'set aside',
    });
    const below = { kind: 'CLIENT', parent: visit.span, start: committingAt, end: committedAt } as const;
    if (this.store === 'redis') {
      const attributes = { 'db.system.name': 'redis', 'xnplane.batch.size': accounts.length };
      this.record({ ...below, name: 'redis commit', id: this.sampler.child(visit.span), attributes });
    }
    for (const activity of activities) this.effect(committed, account, visit, activity, ids);
  }

  private effect(
    { committedAt, leaving }: Committed,
    account: InputReport,
    visit: Visit,
    activity: Activity,
    ids: Attributes,
  ): void {
    const base = { kind: 'PRODUCER', parent: visit.span, start: committedAt, end: committedAt } as const;
    if (activity.kind === 'sent') {
      const span = {
        ...base,
        name: `send ${messageNames(activity.message).message}`,
        service: 'sctp-gateway',
        id: this.sampler.child(visit.span),
        attributes: { ...ids, 'xnplane.link': activity.message.link, ...messageAttributes(activity.message) },
      };
      const failed = (): void => this.record({ ...span, end: Date.now(), failure: 'not confirmed' });
      if (leaving) leaving.then(() => this.record({ ...span, end: Date.now() }), failed);
      else this.record(span);
    } else if ((activity.kind === 'question' || activity.kind === 'indication') && activity.span) {
      this.record({
        ...base,
        name: `${activity.kind === 'question' ? 'ask' : 'tell'} ${activity.name}`,
        id: activity.span,
        attributes: {
          ...attributesOf(idsIn(account, activity.subject, activity.payload)),
          'xnplane.cause': protocolErrorIn(activity.name, activity.payload)?.cause,
        },
      });
    }
  }
}
