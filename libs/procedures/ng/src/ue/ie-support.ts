/** The answer to a source that asks which IEs its target supports, and which reached it (TS 38.413 8.4.2.2, 8.4.2.3). */
import { type Ie, inlinedContainer, resolve, type TypeRef, type WireIe } from '@xnplane/aper';
import type * as Ng from '@xnplane/ngap';
import { ngap } from '@xnplane/ngap';

const CONTAINER = 'SourceNGRANNodeToTargetNGRANNodeTransparentContainer';

type Part = Pick<Ie, 'key'> & { readonly id?: number; readonly type: TypeRef };

/** The members and IEs of a type. A list or a transfer has one part, whose key is empty. */
function partsOf(ref: TypeRef): readonly Part[] {
  const type = resolve(ngap.schema, ref);
  if (type.kind === 'list') return [{ key: '', type: type.of }];
  if (type.kind === 'octets' && type.containing) return [{ key: '', type: type.containing }];
  if (type.kind !== 'sequence' && type.kind !== 'choice') return [];
  const members = type.kind === 'sequence' ? type.fields : [...type.alternatives, ...(type.additions ?? [])];
  return members.flatMap((member): readonly Part[] => inlinedContainer(ngap.schema, type, member)?.ies ?? [member]);
}

function idsWithin(ref: TypeRef, seen: Set<TypeRef>): number[] {
  if (seen.has(ref)) return [];
  seen.add(ref);
  return partsOf(ref).flatMap(({ id, type }) => [...(id === undefined ? [] : [id]), ...idsWithin(type, seen)]);
}

/** In the container, an unknown IE is listed in its holder's layout. Clause 10 has taken those of the message out. */
function idsPresent(ref: TypeRef, value: unknown): number[] {
  if (typeof value !== 'object' || value === null) return [];
  const fields = value as Readonly<Record<string, unknown>> & { readonly ieLayout?: readonly WireIe[] };
  const known = partsOf(ref).flatMap(({ key, id, type }) => {
    if (key === '') return (Array.isArray(value) ? value : [value]).flatMap((item) => idsPresent(type, item));
    return fields[key] === undefined ? [] : [...(id === undefined ? [] : [id]), ...idsPresent(type, fields[key])];
  });
  return [...known, ...(fields.ieLayout?.map(({ id }) => id) ?? [])];
}

/** An IE counts as supported if the codec knows it in this message, since the node or its host then gets it. */
export function ieSupport(
  request: Ng.HandoverRequest,
  container: Ng.Types[typeof CONTAINER],
): Ng.NGAPIESupportInformationResponseList | undefined {
  const asked = container.ngapieSupportInformationRequestList;
  if (asked === undefined) return undefined;
  const seen = new Set<TypeRef>();
  const supported = new Set([...idsWithin('HandoverRequest', seen), ...idsWithin(CONTAINER, seen)]);
  const present = new Set([...idsPresent('HandoverRequest', request), ...idsPresent(CONTAINER, container)]);
  return asked.map(({ ngapProtocolIEId }) => ({
    ngapProtocolIEId,
    ngapProtocolIESupportInfo: supported.has(ngapProtocolIEId) ? 'supported' : 'not-supported',
    ngapProtocolIEPresenceInfo: present.has(ngapProtocolIEId) ? 'present' : 'not-present',
  }));
}
