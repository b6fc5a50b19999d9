import type { Account, Committed, Deed, Place, Subject, Visit } from '@xnplane/engine';
import { type Logger, withoutMessage } from '../logger.ts';
import { ThrottledLog } from '../throttled-log.ts';
import { idsOf } from '../trace-context.ts';
import { causeName, endingOf, gravityOf, idsIn, inputName, protocolErrorIn } from './facets.ts';

type Fields = Readonly<Record<string, unknown>>;

interface Line {
  readonly level: 'debug' | 'info' | 'warn' | 'error';
  readonly message: string;
  /** Picks what holds no key and no subscriber identity. */
  readonly fields: (payload: Fields) => object;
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

  take({ place, accounts }: Committed): void {
    const debugging = this.logger.isLevelEnabled('debug');
    for (const account of accounts) {
      for (const { deed, visit } of account.facts) {
        const isNotable =
          deed.kind === 'set-aside' ||
          deed.kind === 'concluded' ||
          (deed.kind === 'indication' && NOTABLE.has(deed.name));
        if (isNotable || debugging) this.write(place, account, deed, visit === undefined ? account.visits[0] : visit);
      }
    }
  }

  private write(place: Place, account: Account, deed: Deed, visit: Visit | null | undefined): void {
    const about = (subject: Subject | undefined, payload?: unknown): object => {
      const ids = visit ? idsOf(visit.span) : undefined;
      const trace = { trace_id: ids?.traceId, span_id: ids?.spanId };
      return { ...trace, place, input: inputName(account), ...idsIn(account, subject, payload) };
    };
    if (deed.kind === 'began') this.log.write('debug', 'procedure began', () => about(deed.subject));
    else if (deed.kind === 'set-aside')
      this.log.write('error', 'set an input aside', () => ({
        ...about(deed.subject),
        error: withoutMessage(deed.error),
      }));
    else if (deed.kind === 'concluded' && deed.outcome) {
      const ending = endingOf(deed.outcome);
      this.log.write(gravityOf(ending), 'procedure ended', () => ({ ...about(deed.subject), ...ending }));
    } else if (deed.kind === 'indication' || deed.kind === 'question') {
      const { kind, name, subject, payload } = deed;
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
