/**
 * A neighbour's Local NG-RAN Node Identifiers (TS 38.423 9.2.2.101). Inactive UEs still hold I-RNTIs with an old one,
 * so a new identifier stands beside the others until the neighbour removes them (8.4.2.2).
 */

import { type NeighbourDetails, same } from '@xnplane/ran';
import type { LocalNGRANNodeIdentifier as Identifier } from '@xnplane/xnap';
import { some } from '../interface/values.ts';

/** It bounds what a neighbour can make us store. The oldest identifier is forgotten. */
const MAX_IDENTIFIERS = 16;

type Identifiers = Pick<NeighbourDetails, 'localNGRANNodeIdentifier' | 'earlierLocalNodeIdentifiers'>;

export function identifiersAfter(
  { localNGRANNodeIdentifier: latest, earlierLocalNodeIdentifiers: earlier = [] }: Identifiers,
  added: Identifier | undefined,
  removed: Identifier | undefined,
): Identifiers {
  const kept = [...(latest ? [latest] : []), ...earlier].flatMap((id) => without(without(id, removed), added) ?? []);
  const [first, ...others] = [...(added ? [added] : []), ...kept].slice(0, MAX_IDENTIFIERS);
  return { localNGRANNodeIdentifier: first, earlierLocalNodeIdentifiers: some(others) };
}

/** An identifier may have a part for full I-RNTIs and one for short ones, and each can be removed alone. */
function without(id: Identifier | undefined, other: Identifier | undefined): Identifier | undefined {
  if (id === undefined || other === undefined) return id;
  const [own, gone] = [id.fullAndShortIRNTIProfileList ?? id, other.fullAndShortIRNTIProfileList ?? other];
  const full = same(own.fullIRNTIProfileList, gone.fullIRNTIProfileList) ? undefined : own.fullIRNTIProfileList;
  const short = same(own.shortIRNTIProfileList, gone.shortIRNTIProfileList) ? undefined : own.shortIRNTIProfileList;
  if (full && short) return id;
  return full ? { fullIRNTIProfileList: full } : short && { shortIRNTIProfileList: short };
}
