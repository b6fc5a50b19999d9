export { type LoadProcedure, PROCEDURES } from './dialogues.ts';
export { Generator, type Offer } from './generator.ts';
export type { LoadReport, Percentiles } from './tally.ts';
