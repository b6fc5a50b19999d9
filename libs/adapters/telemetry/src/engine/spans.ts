/**
 * Turns commits into spans. The stages before the procedure service are drawn from the times in the input's envelope.
 *
 *   handover-target                              the machine, while it waits for something
 *   └ receive HandoverRequest                    sctp-gateway, or api for a command
 *     └ route HandoverRequest                    codec
 *       └ kafka mobility
 *         └ process HandoverRequest
 *           ├ redis commit
 *           ├ ask admitHandover                  the parent of the host's spans
 *           └ send HandoverRequestAcknowledge    sctp-gateway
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
import type { Attributes, FinishedSpan } from '../span.ts';
import { childOf } from '../trace-context.ts';
import { causeName, endingOf, gravityOf, type Ids, idsIn, inputName, messageNames, protocolErrorIn } from './facets.ts';

export type StoreKind = 'redis' | 'memory';
type Recorder = (span: FinishedSpan) => void;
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
  private readonly record: Recorder;
  private readonly store: StoreKind;

  constructor(record: Recorder, store: StoreKind) {
    this.record = record;
    this.store = store;
  }

  take(committed: Committed): void {
    for (const account of committed.accounts) {
      const [first] = account.visits;
      if (first === undefined) continue;
      const deeds = new Map<Visit, Activity[]>(account.visits.map((visit) => [visit, []]));
      for (const { activity, visit = first } of account.facts) {
        if (visit) deeds.get(visit)?.push(activity);
        if (activity.kind === 'concluded') this.procedure(committed, account, activity);
      }
      const traces = new Set<string>();
      for (const [visit, ofVisit] of deeds) {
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
    const failed = ending && (gravityOf(ending) === 'warn' || ending.result === 'refused');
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

  /** The way of an input to its partition. Each stage ends where the next begins. */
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
    deeds: readonly Activity[],
    withStages: boolean,
  ): void {
    const { partition, accounts, committingAt, committedAt } = committed;
    const { input, received } = account;
    const ids = attributesOf(idsIn(account, visit.subject, deeds.find((activity) => 'payload' in activity)?.payload));
    const about = { ...ids, ...(received && messageAttributes(received)) };
    const stages = withStages ? this.stages(committed, account, about) : [];
    const start = Math.max(input.transit?.fetchedAt ?? input.at, stages.at(-1)?.start ?? 0);
    let { parent } = visit;
    for (const [index, stage] of stages.entries()) {
      const id = childOf(visit.span);
      this.record({ ...stage, id, parent, end: stages[index + 1]?.start ?? start });
      parent = id;
    }
    const error = deeds.find((activity) => activity.kind === 'set-aside')?.error;
    const outcome = deeds.find((activity) => activity.kind === 'answered')?.outcome;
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
      this.record({ ...below, name: 'redis commit', id: childOf(visit.span), attributes });
    }
    for (const activity of deeds) this.effect(committed, account, visit, activity, ids);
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
        id: childOf(visit.span),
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
