export { createLogger, type Logger, reasonOf } from './logger.ts';
