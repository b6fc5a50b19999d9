/**
 * Data Forwarding Info for LTM (8.6.1.2). Any candidate node may come to serve the UE, and must then forward to the
 * next without preparing it. So each is told the tunnels of the others.
 */

import type { Step } from '@xnplane/engine';
import {
  type CellName,
  cellName,
  nrCgi,
  type Origin,
  ownCell,
  type SessionForwarding,
  type UeContext,
} from '@xnplane/ran';
import type { LTMConfigurationUpdate, LTMUpdatesToCandidateCellInformationItem } from '@xnplane/xnap';

export type CellForwarding = NonNullable<Origin['ltmForwarding']>[number];

/** maxnoofLTMCells. */
export const MAX_LTM_CELLS = 8;

export function forwardingItems(cells: readonly CellForwarding[]): LTMUpdatesToCandidateCellInformationItem[] {
  return cells
    .filter(({ sessions }) => sessions.length > 0)
    .map(({ cell, sessions }) => ({
      candidateCellID: nrCgi(cell),
      dataForwardingInfoForLTMList: sessions.map(({ session, accepted }) => ({
        pduSessionID: session,
        dataForwardingInfoFromTargetNGRANnode: accepted,
      })),
    }));
}

/** At a candidate node: an update replaces the tunnels of the cells for which it has any, and leaves the rest. */
export function withUpdatedForwarding(
  step: Step,
  origin: Origin | undefined,
  update: LTMConfigurationUpdate,
): Origin | undefined {
  const given = (update.ltmUpdatesToCandidateCellInformationList ?? []).flatMap(
    ({ candidateCellID: nr, dataForwardingInfoForLTMList: list }): CellForwarding[] => {
      const cell = cellName({ nr });
      const sessions = list?.map((item) => ({
        session: item.pduSessionID,
        accepted: item.dataForwardingInfoFromTargetNGRANnode,
      }));
      return sessions && !ownCell(step, cell) ? [{ cell, sessions }] : [];
    },
  );
  if (origin === undefined || given.length === 0) return origin;
  const earlier = origin.ltmForwarding?.filter(({ cell }) => !given.some((one) => one.cell === cell)) ?? [];
  return { ...origin, ltmForwarding: [...given, ...earlier].slice(0, MAX_LTM_CELLS) };
}

/** The tunnels of a candidate that an earlier serving node prepared, for the sessions that the UE still has. */
export function inheritedForwarding({ origin, sessions }: UeContext, cell: CellName): SessionForwarding[] {
  const known = origin?.ltmForwarding?.find((one) => one.cell === cell)?.sessions ?? [];
  return known.filter(({ session }) => sessions.some(({ pduSessionId }) => pduSessionId === session));
}
