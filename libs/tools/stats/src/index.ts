export { type ProcedureStats, Statistics, type StatsReport } from './statistics.ts';
