export { Gateway, type Passing } from './gateway.ts';
