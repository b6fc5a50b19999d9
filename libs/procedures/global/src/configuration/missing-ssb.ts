import { ownCellName, statedSsbArfcn } from '@xnplane/ran';
import type { CellConfig, Config } from '@xnplane/settings';
import type { MissingSsbArfcns } from './host-contract.ts';

const MAX_NAMED = 8;

/** With Point A in place of the SSB's frequency, only a simulated UE has the key that a neighbour derives for the cell. */
export function missingSsbArfcns(config: Config, cells: readonly CellConfig[]): MissingSsbArfcns | undefined {
  if (config.host === 'simulated' || config.node.type !== 'gnb') return undefined;
  const lacking = cells.filter((cell) => statedSsbArfcn(cell) === undefined);
  if (lacking.length === 0) return undefined;
  return {
    count: lacking.length,
    cells: lacking.slice(0, MAX_NAMED).map(({ id }) => ownCellName(config, id)),
    text: "these cells have no ssbArfcn, so arfcn stands in for it, and a real UE's key will not match after a handover",
  };
}
