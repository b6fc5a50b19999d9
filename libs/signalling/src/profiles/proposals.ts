/**
 * The IEs of the change proposals. Procedures see each as a property. On the wire it has the id that the configuration
 * gives it, and criticality ignore. Without an id it is never sent, and is as unknown as any other IE.
 */
import { CodecError, type PduOf, type WireIe } from '@xnplane/aper';
import { ngap } from '@xnplane/ngap';
import type { Config } from '@xnplane/settings';
import { type ProposedTypes, proposedTypes } from '@xnplane/xnap';
import { judge } from '../errors/abstract-syntax.ts';
import { shapeOf } from '../errors/dialects.ts';
import { type Judged, judgePdu } from '../errors/reactions.ts';
import { type Fields, type Group, partOf, type Shape } from '../errors/shapes.ts';
import { xnapShapes } from '../errors/xnap-conditions.ts';
import type { AnyMessageName, AnyMessages } from '../routing/protocols.ts';

interface ProposedIe {
  /** Of the configuration, and of the property. */
  readonly key: keyof Config['proposals'];
  /** The properties that lead to its container. A list on the way stands for each of its items. */
  readonly path: readonly string[];
  encode(value: unknown): Uint8Array;
  /** Throws a `CodecError` where the value is not understood. */
  decode(bytes: Uint8Array): unknown;
}

function xnapIe(key: ProposedIe['key'], type: keyof ProposedTypes, item?: string): Omit<ProposedIe, 'path'> {
  return {
    key,
    encode: (value) => proposedTypes.encodeType(type, value as ProposedTypes[typeof type]),
    decode(bytes) {
      const value = proposedTypes.decodeType(type, bytes);
      return item ? (value as readonly object[]).map((one) => understood(item, one as Fields)) : value;
    },
  };
}

/** Clause 10 applies within a proposed IE too. */
function understood(type: string, value: Fields): Fields {
  const { ies, refusal } = judge(xnapShapes.ofMessage(type), value, true);
  if (refusal || typeof ies === 'symbol') throw new CodecError('is not understood');
  return ies;
}

const emergency = xnapIe('emergencyServiceSupport', 'EmergencyServiceSupportIndicator', 'RATRestrictionsItem');

const PROPOSED: { readonly [Name in AnyMessageName]?: readonly ProposedIe[] } = {
  HandoverRequest: [
    { ...xnapIe('enhancedTraceActivation', 'EnhancedTraceActivation', 'TraceActivation'), path: [] },
    { ...emergency, path: ['ueContextInfoHORequest'] },
  ],
  HandoverRequestAcknowledge: [{ ...xnapIe('snStatusFromSn', 'SNStatusIndication'), path: [] }],
  RetrieveUEContextResponse: [{ ...emergency, path: ['ueContextInfoRetrUECtxtResp'] }],
  SNodeAdditionRequest: [{ ...emergency, path: [] }],
  SNodeModificationRequest: [{ ...emergency, path: [] }],
  'ngap:HandoverRequest': [
    {
      key: 'sourceTransportLayerAddress',
      path: ['pduSessionResourceSetupListHOReq', 'handoverRequestTransfer', 'qosFlowSetupRequestList'],
      encode: (value) => ngap.untyped.encodeType('TransportLayerAddress', value as Fields),
      decode: (bytes) => ngap.decodeType('TransportLayerAddress', bytes),
    },
  ],
};

/** A copy of `value` with each container at `path` changed. `twin` is a value of the same form, walked alongside. */
function changeAt(
  shape: Shape,
  value: unknown,
  twin: unknown,
  path: readonly string[],
  change: (container: Fields, twin: Fields, group: Group) => Fields,
): unknown {
  if (value === undefined || twin === undefined) return value;
  if (shape.kind === 'list')
    return (value as unknown[]).map((item, at) => changeAt(shape.item, item, (twin as unknown[])[at], path, change));
  const [fields, group, [key, ...rest]] = [value as Fields, shape as Group, path];
  if (key === undefined) return change(fields, twin as Fields, group);
  const inner = partOf(group, key)?.shape as Shape;
  return { ...fields, [key]: changeAt(inner, fields[key], (twin as Fields)[key], rest, change) };
}

export function withProposedIes(config: Config, type: AnyMessageName, ies: Fields): Fields {
  let message = ies;
  for (const { key, path, encode } of PROPOSED[type] ?? []) {
    const id = config.proposals[key]?.id;
    // The encoder passes over a property that it does not know.
    if (id === undefined) continue;
    message = changeAt(shapeOf(type), message, message, path, (container, _, { parts }) => {
      if (container[key] === undefined) return container;
      const published =
        (container.ieLayout as readonly WireIe[] | undefined) ??
        parts.flatMap(({ key, ie }) => (ie && container[key] !== undefined ? [ie] : []));
      return { ...container, ieLayout: [...published, { id, criticality: 'ignore', bytes: encode(container[key]) }] };
    }) as Fields;
  }
  return message;
}

/** Takes out the proposed IEs that are on and understood, judges the rest by clause 10, and puts them back. */
export function judgeWithProposals(config: Config, pdu: PduOf<AnyMessages>, irregular: boolean): Judged {
  const on = irregular ? PROPOSED[pdu.type]?.filter(({ key }) => config.proposals[key]) : undefined;
  if (!on?.length) return judgePdu(pdu, irregular);
  const shape = shapeOf(pdu.type);
  const taken = on.reduce<unknown>(
    (ies, ie) => changeAt(shape, ies, ies, ie.path, (container) => take(container, ie, config.proposals[ie.key]?.id)),
    pdu.ies,
  );
  const judged = judgePdu({ ...pdu, ies: taken } as typeof pdu, irregular);
  const ies = on.reduce<unknown>(
    (rest, { key, path }) =>
      changeAt(shape, rest, taken, path, (container, { [key]: value }) =>
        value === undefined ? container : { ...container, [key]: value },
      ),
    judged.ies,
  );
  return { ...judged, ies: ies as Fields };
}

function take(container: Fields, { key, decode }: ProposedIe, id: number | undefined): Fields {
  const layout = container.ieLayout as readonly WireIe[] | undefined;
  const found = layout?.find((ie) => ie.id === id);
  if (found?.bytes === undefined) return container;
  try {
    return { ...container, [key]: decode(found.bytes), ieLayout: layout?.filter((ie) => ie !== found) };
  } catch (error) {
    if (error instanceof CodecError) return container;
    throw error;
  }
}
