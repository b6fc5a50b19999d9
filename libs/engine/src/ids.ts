declare const allocatedBy: unique symbol;

/** The id that this node has given to a UE association. */
export type LocalId = number & { readonly [allocatedBy]: 'this node' };

/** The id that the peer has given to it. */
export type PeerId = number & { readonly [allocatedBy]: 'the peer' };

/** For an id that comes without its owner in its type: from the host, or from deep within a message. */
export function asLocalId<Id extends number | undefined>(id: Id): LocalId | Extract<Id, undefined> {
  return id as LocalId;
}

export function asPeerId<Id extends number | undefined>(id: Id): PeerId | Extract<Id, undefined> {
  return id as PeerId;
}
