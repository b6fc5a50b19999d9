/** What the coordinator of a cluster's gateways needs. */
export { type GatewayPlan, NO_PLAN, proposalOf, readPlan } from './gateway-plan.ts';
export { type GatewayReport, leadsToSame, nextPlan, type Observed } from './planning.ts';
export { readLists } from './stored-lists.ts';
