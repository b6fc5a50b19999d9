import { type Logger as Pino, pino } from 'pino';

/** Fields must hold no key and no subscriber identity: log names, ids and causes, never a PDU or a context. */
export type Logger = Pick<Pino, 'debug' | 'info' | 'warn' | 'error' | 'isLevelEnabled'>;

/** One JSON object a line, on standard output. */
export function createLogger(service: string, level: string): Logger {
  return pino({
    level,
    base: { service, pid: process.pid },
    messageKey: 'message',
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label) => ({ level: label }) },
  });
}

/** Only an error's message. Its other properties can hold the arguments of a failed call, and so a key. */
export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : String(error);
}

/**
 * A defect's class and stack frames. Its message is left out, because Node's own errors, like many others, quote the
 * value that they found wrong.
 */
export function withoutMessage(stack: string): string {
  const [, name = 'Error'] = /^(\w{0,40}Error(?: \[[A-Z_]+\])?)(?::|$)/m.exec(stack.split('\n', 1)[0] ?? '') ?? [];
  const lines = stack.split('\n').slice(1);
  const frames = lines.slice(
    lines.findLastIndex((line) => !/^ {4}at .*(:\d+|<anonymous>|index \d+)\)?$/.test(line)) + 1,
  );
  return [name, ...frames].join('\n');
}

/** Node would print an uncaught error whole, with its message and its properties. */
export function logCrashes(logger: Logger): void {
  process.on('uncaughtException', (error: Partial<NodeJS.ErrnoException> | undefined) => {
    logger.error(
      { error: withoutMessage(String(error?.stack)), code: error?.code, syscall: error?.syscall },
      'crashed',
    );
    process.exit(1);
  });
}
