import { type Logger as Pino, pino } from 'pino';

/** Fields must hold no key and no subscriber identity: log names, ids and causes, never a PDU or a context. */
export type Logger = Pick<Pino, 'debug' | 'info' | 'warn' | 'error'>;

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
