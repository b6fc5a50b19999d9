export interface MetricDefinition {
  readonly kind: 'counter' | 'gauge' | 'histogram';
  /** The name in OTLP. In Prometheus it is the one that the OpenTelemetry Collector would make of it. */
  readonly name: string;
  readonly unit?: 's' | 'By';
  readonly labels: readonly string[];
  readonly help: string;
}

/** The upper bounds of every histogram's buckets, in seconds. */
export const BUCKETS: readonly number[] = [0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

export const METRICS = {
  attempts: {
    kind: 'counter',
    name: 'xnplane.procedure.attempts',
    labels: ['family', 'procedure'],
    help: 'Procedures begun',
  },
  outcomes: {
    kind: 'counter',
    name: 'xnplane.procedure.outcomes',
    labels: ['family', 'procedure', 'result', 'cause'],
    help: 'Procedures ended',
  },
  procedureDuration: {
    kind: 'histogram',
    name: 'xnplane.procedure.duration',
    unit: 's',
    labels: ['family', 'procedure', 'result'],
    help: 'From the beginning of a procedure to its end',
  },
  handoverRequests: {
    kind: 'counter',
    name: 'xnplane.handover.requests',
    labels: ['stage', 'kind', 'neighbour'],
    help: 'Stages of handovers that were requested',
  },
  handoverSuccesses: {
    kind: 'counter',
    name: 'xnplane.handover.successes',
    labels: ['stage', 'kind', 'neighbour'],
    help: 'Stages of handovers that succeeded',
  },
  handoverFailures: {
    kind: 'counter',
    name: 'xnplane.handover.failures',
    labels: ['stage', 'kind', 'neighbour', 'result', 'cause'],
    help: 'Stages of handovers that failed',
  },
  additionRequests: {
    kind: 'counter',
    name: 'xnplane.addition.requests',
    labels: ['stage', 'neighbour'],
    help: 'S-node additions that were requested',
  },
  additionSuccesses: {
    kind: 'counter',
    name: 'xnplane.addition.successes',
    labels: ['stage', 'neighbour'],
    help: 'S-node additions that succeeded',
  },
  additionFailures: {
    kind: 'counter',
    name: 'xnplane.addition.failures',
    labels: ['stage', 'neighbour', 'result', 'cause'],
    help: 'S-node additions that failed',
  },
  messages: {
    kind: 'counter',
    name: 'xnplane.messages',
    labels: ['family', 'direction', 'elementary_procedure', 'kind', 'message', 'cause'],
    help: 'Messages received and sent',
  },
  answerDuration: {
    kind: 'histogram',
    name: 'xnplane.answer.duration',
    unit: 's',
    labels: ['family', 'elementary_procedure', 'answered_by'],
    help: 'From a request to its response or failure message',
  },
  protocolErrors: {
    kind: 'counter',
    name: 'xnplane.protocol.errors',
    labels: ['found_by', 'cause'],
    help: 'Protocol errors reported',
  },
  inputDuration: {
    kind: 'histogram',
    name: 'xnplane.input.duration',
    unit: 's',
    labels: ['family'],
    help: 'From the arrival of an input to its commit',
  },
  commitDuration: {
    kind: 'histogram',
    name: 'xnplane.commit.duration',
    unit: 's',
    labels: ['family'],
    help: 'The time that the store takes to commit a batch',
  },
  conflicts: {
    kind: 'counter',
    name: 'xnplane.commit.conflicts',
    labels: ['family'],
    help: 'Batches run again because a shared record had changed',
  },
  setAside: { kind: 'counter', name: 'xnplane.inputs.set_aside', labels: ['family'], help: 'Inputs set aside' },
  lag: {
    kind: 'gauge',
    name: 'xnplane.partition.lag',
    labels: ['family', 'partition'],
    help: 'Inputs that wait for a partition which this process owns',
  },
  ueContexts: { kind: 'gauge', name: 'xnplane.ue.contexts', labels: [], help: 'UE contexts of the whole node' },
  ueAssociations: {
    kind: 'gauge',
    name: 'xnplane.ue.associations',
    labels: [],
    help: 'UE associations of the whole node',
  },
  sctpAssociations: { kind: 'gauge', name: 'xnplane.sctp.associations', labels: [], help: 'SCTP associations' },
  gatewayActive: {
    kind: 'gauge',
    name: 'xnplane.gateway.active',
    labels: [],
    help: '1 while the gateway listens and dials, and 0 while it stands by',
  },
  gatewayBacklog: {
    kind: 'gauge',
    name: 'xnplane.gateway.backlog',
    unit: 'By',
    labels: [],
    help: 'What the gateway has read and Kafka does not have yet',
  },
  inputLosses: {
    kind: 'counter',
    name: 'xnplane.input.losses',
    labels: ['family'],
    help: 'Times that a partition found input missing from Kafka',
  },
  busBacklog: { kind: 'gauge', name: 'xnplane.bus.backlog', labels: [], help: 'Records that wait to go to Kafka' },
  storeLosses: {
    kind: 'counter',
    name: 'xnplane.store.losses',
    labels: [],
    help: 'Times that the store was found to have lost data',
  },
  storeFull: { kind: 'gauge', name: 'xnplane.store.full', labels: [], help: '1 while Redis is at its maxmemory' },
  storeUnreplicated: {
    kind: 'gauge',
    name: 'xnplane.store.unreplicated',
    labels: [],
    help: '1 while effects should wait for a replica of Redis, and none answers',
  },
  ready: { kind: 'gauge', name: 'xnplane.ready', labels: [], help: '1 while the process can do its job' },
  cpu: { kind: 'counter', name: 'process.cpu', unit: 's', labels: [], help: 'User and system CPU time' },
  memory: { kind: 'gauge', name: 'process.resident_memory', unit: 'By', labels: [], help: 'Resident memory' },
} as const satisfies Record<string, MetricDefinition>;

export type MetricKey = keyof typeof METRICS;

const UNIT_SUFFIXES = { s: '_seconds', By: '_bytes' } as const;

export function prometheusName({ kind, name, unit }: MetricDefinition): string {
  return `${name.replaceAll('.', '_')}${unit ? UNIT_SUFFIXES[unit] : ''}${kind === 'counter' ? '_total' : ''}`;
}

/** Every name that a query can use. A histogram has three: `_bucket`, `_sum` and `_count`. */
export function prometheusNames(): string[] {
  return Object.values<MetricDefinition>(METRICS).flatMap((metric) =>
    (metric.kind === 'histogram' ? ['_bucket', '_sum', '_count'] : ['']).map((end) => prometheusName(metric) + end),
  );
}
