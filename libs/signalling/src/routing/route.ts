import type { LocalId, PeerId, UeFamily } from '@xnplane/engine';
import type { Messages } from '@xnplane/xnap';

/** How a UE-associated message finds its association. */
export interface UeRoute<Ies = Record<string, unknown>> {
  /** The IE with the receiver's id, and the one with the sender's. */
  readonly ours?: keyof Ies & string;
  readonly theirs?: keyof Ies & string;
  /** The family that takes it where our id does not tell. */
  readonly family: UeFamily | ((ies: Ies) => UeFamily);
  /** It begins an association, so it goes by the peer's id to a receiver. */
  readonly opens?: true;
  /** It may bring an id of the peer that the association does not have yet. */
  readonly introduces?: true;
  /** Likewise, but only while the association has none. */
  readonly mayBeFirst?: true;
  /** Finds the value that has the ids, where the message itself does not. */
  readonly holder?: (ies: object) => object;
  /** Either end sends it. `ours` then names the id of the end that began the association, and `theirs` the other. */
  readonly bothWays?: true;
  /** For ids that name no association: `ignore` as its clause says, or `last` (10.6: no ERROR INDICATION). */
  readonly unknown?: 'ignore' | 'last';
}

export type UeRoutes = { readonly [Name in keyof Messages]?: UeRoute<Messages[Name]> };

export function idsOf(
  { ies }: { readonly ies: object },
  route: UeRoute,
): { ours: LocalId | undefined; theirs: PeerId | undefined } {
  const ids = (route.holder?.(ies) ?? ies) as Readonly<Record<string, number | undefined>>;
  return { ours: route.ours && ids[route.ours], theirs: route.theirs && ids[route.theirs] } as ReturnType<typeof idsOf>;
}
