export { Gateway, type Passing } from './gateway.ts';
export { watchGateway } from './watch.ts';
