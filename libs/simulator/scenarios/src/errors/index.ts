export { errorScenarios } from './protocol-errors.ts';
