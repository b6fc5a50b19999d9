export { serveConsole, type WebConsole } from './server.ts';
