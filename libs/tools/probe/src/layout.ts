/** Ways to bend a valid PDU. Each changes only which IEs stand on the wire, and in what order. */
import { type Criticality, type Ie, resolve, type SequenceType, type WireIe } from '@xnplane/aper';
import { type MessageName, type Messages, type Pdu, xnap } from '@xnplane/xnap';

/** Far beyond the ids of any release. */
export const UNKNOWN_IE = 60_000;

type Key<Name extends MessageName> = keyof Messages[Name] & string;

export function iesOf(type: MessageName): readonly Ie[] {
  const [field] = (resolve(xnap.schema, type) as SequenceType).fields;
  const container = field && resolve(xnap.schema, field.type);
  return container?.kind === 'container' ? container.ies : [];
}

export function ieOf<Name extends MessageName>(type: Name, key: Key<Name>): Ie {
  return iesOf(type).find((ie) => ie.key === key) as Ie;
}

function rearranged<Name extends MessageName>(pdu: Pdu<Name>, change: (layout: WireIe[]) => WireIe[]): Pdu<Name> {
  const present = iesOf(pdu.type).filter(({ key }) => Reflect.get(pdu.ies, key) !== undefined);
  return { ...pdu, ies: { ...pdu.ies, ieLayout: change(present.map(({ id, criticality }) => ({ id, criticality }))) } };
}

/** The ids count up from `UNKNOWN_IE`. */
export function withUnknownIes<Name extends MessageName>(pdu: Pdu<Name>, ...criticalities: Criticality[]): Pdu<Name> {
  const unknown = criticalities.map((criticality, n) => ({ id: UNKNOWN_IE + n, criticality, bytes: Uint8Array.of(0) }));
  return rearranged(pdu, (layout) => [...layout, ...unknown]);
}

export function without<Name extends MessageName>(pdu: Pdu<Name>, key: Key<Name>): Pdu<Name> {
  return rearranged({ ...pdu, ies: { ...pdu.ies, [key]: undefined } }, (layout) => layout);
}

export function inReverse<Name extends MessageName>(pdu: Pdu<Name>): Pdu<Name> {
  return rearranged(pdu, (layout) => layout.toReversed());
}

export function repeating<Name extends MessageName>(pdu: Pdu<Name>, key: Key<Name>): Pdu<Name> {
  const { id, type } = ieOf(pdu.type, key);
  const bytes = xnap.untyped.encodeType(type, Reflect.get(pdu.ies, key));
  return rearranged(pdu, (layout) => layout.flatMap((ie) => (ie.id === id ? [ie, { ...ie, bytes }] : [ie])));
}

/** The PDU ends in the middle of its last IE, though its header is whole. */
export function cutShort(pdu: Pdu): Uint8Array {
  return xnap.encode(pdu).subarray(0, -1);
}
