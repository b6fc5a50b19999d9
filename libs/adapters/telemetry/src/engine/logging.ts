import type { Activity, Committed, InputReport, Partition, Subject, Visit } from '@xnplane/engine';
import { type Logger, withoutMessage } from '../logger.ts';
import { ThrottledLog } from '../throttled-log.ts';
import { idsOf } from '../trace-context.ts';
import { causeName, endingOf, idsIn, inputName, logLevelOf, protocolErrorIn } from './facets.ts';

type Fields = Readonly<Record<string, unknown>>;

interface Line {
  readonly level: 'debug' | 'info' | 'warn' | 'error';
  readonly message: string;
  /** Picks what holds no key and no subscriber identity. */
  readonly fields: (payload: Fields) => object;
}

function amfFailure({ amf, reason, cause, timeToWait }: Fields): object {
  return { amf, reason, cause: causeName(cause), timeToWait };
}

/** The indications that an operator should see. Of any other, only its name and its ids are logged. */
const NOTABLE: ReadonlyMap<string, Line> = new Map(
  Object.entries<Line>({
    neighbourUp: {
      level: 'info',
      message: 'neighbourUp',
      fields: ({ cells, interfaceInstance }) => ({ cells, interfaceInstance }),
    },
    neighbourDown: { level: 'info', message: 'neighbourDown', fields: ({ reason }) => ({ reason }) },
    setupFailed: {
      level: 'warn',
      message: 'setupFailed',
      fields: ({ cause, retryInMs }) => ({ cause: causeName(cause), retryInMs }),
    },
    ngSetupFailed: { level: 'warn', message: 'ngSetupFailed', fields: amfFailure },
    ranConfigurationUpdateFailed: { level: 'warn', message: 'ranConfigurationUpdateFailed', fields: amfFailure },
    amfStatusChanged: {
      level: 'info',
      message: 'amfStatusChanged',
      fields: ({ amf, unavailableGuamis }) => ({ amf, unavailableGuamis: (unavailableGuamis as unknown[]).length }),
    },
    profileWarning: { level: 'warn', message: 'profileWarning', fields: ({ code, text }) => ({ code, text }) },
    ssbArfcnMissing: {
      level: 'warn',
      message: 'ssbArfcnMissing',
      fields: ({ count, cells, text }) => ({ count, cells, text }),
    },
    errorDetected: {
      level: 'warn',
      message: 'found a protocol error',
      fields: ({ reportedIn }) => ({ reportedIn }),
    },
    errorIndicated: {
      level: 'warn',
      message: 'the neighbour indicated an error',
      fields: ({ ies }) => ({
        oldId: (ies as Fields).oldNGRANnodeUEXnAPID,
        newId: (ies as Fields).newNGRANnodeUEXnAPID,
      }),
    },
  }),
);

/** Turns commits into log lines. */
export class Logging {
  private readonly logger: Logger;
  private readonly log: ThrottledLog;

  constructor(logger: Logger) {
    this.logger = logger;
    this.log = new ThrottledLog(logger);
  }

  take({ partition, accounts }: Committed): void {
    const debugging = this.logger.isLevelEnabled('debug');
    for (const account of accounts) {
      for (const { activity, visit } of account.facts) {
        const isNotable =
          activity.kind === 'set-aside' ||
          activity.kind === 'concluded' ||
          activity.kind === 'unanswered' ||
          (activity.kind === 'indication' && NOTABLE.has(activity.name));
        if (isNotable || debugging)
          this.write(partition, account, activity, visit === undefined ? account.visits[0] : visit);
      }
    }
  }

  private write(partition: Partition, account: InputReport, activity: Activity, visit: Visit | null | undefined): void {
    const about = (subject: Subject | undefined, payload?: unknown): object => {
      const ids = visit ? idsOf(visit.span) : undefined;
      const trace = { trace_id: ids?.traceId, span_id: ids?.spanId };
      return { ...trace, place: partition, input: inputName(account), ...idsIn(account, subject, payload) };
    };
    if (activity.kind === 'began') this.log.write('debug', 'procedure began', () => about(activity.subject));
    else if (activity.kind === 'unanswered')
      this.log.write('warn', 'the host is absent or late', () => ({ ...about(activity.subject), name: activity.name }));
    else if (activity.kind === 'set-aside')
      this.log.write('error', 'set an input aside', () => ({
        ...about(activity.subject),
        error: withoutMessage(activity.error),
      }));
    else if (activity.kind === 'concluded' && activity.outcome) {
      const ending = endingOf(activity.outcome);
      this.log.write(logLevelOf(ending), 'procedure ended', () => ({ ...about(activity.subject), ...ending }));
    } else if (activity.kind === 'indication' || activity.kind === 'question') {
      const { kind, name, subject, payload } = activity;
      const line = kind === 'indication' ? NOTABLE.get(name) : undefined;
      if (line === undefined)
        this.log.write('debug', `${kind} for the host`, () => ({ ...about(subject, payload), name }));
      else
        this.log.write(line.level, line.message, () => ({
          ...about(subject, payload),
          cause: protocolErrorIn(name, payload)?.cause,
          ...line.fields(payload as Fields),
        }));
    }
  }
}
