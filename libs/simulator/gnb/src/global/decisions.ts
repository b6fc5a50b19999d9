import { broadcastOdSib1, decideCellActivation, decideMobilityChange, rateInterface } from '@xnplane/global';
import { UES } from '@xnplane/ran';
import { decider, type Reaction } from '../reactions.ts';

export const interfaceHost: readonly Reaction[] = [
  // That the cells are ours, and off, is the protocol's own rule. Nothing else keeps a simulated cell from starting.
  decider(decideCellActivation, ({ cells }) => ({ cells: [...cells] })),

  decider(broadcastOdSib1, () => ({ accept: true as const })),

  // The fuller the node, the more it needs neighbours to hand UEs to: 1 while it is empty, and 8 when it is full.
  decider(rateInterface, (_, step) => ({
    benefit: Math.min(8, 1 + Math.ceil((7 * step.store.total(UES)) / Math.max(1, step.config.capacity.ues))),
  })),

  decider(decideMobilityChange, ({ proposed, ssbs }, step) => {
    const max = step.config.maxHandoverTriggerChange;
    const range = { lower: 0 - max, upper: max };
    const ssbRanges = ssbs.flatMap((ssb) =>
      Math.abs(ssb.proposed.change) > max ? [{ index: ssb.proposed.index, ...range }] : [],
    );
    if (Math.abs(proposed) <= max && ssbRanges.length === 0) return { accept: true as const };
    return { accept: false as const, cause: { radioNetwork: 'value-out-of-allowed-range' as const }, range, ssbRanges };
  }),
];
