/** The IEs of change proposals. They have no assigned ids, so the schema cannot hold them. */
import { CodecError, type Generated, Protocol } from '@xnplane/aper';
import { types } from '../generated/codec.js';
import type { RATRestrictionsList, TraceActivation } from '../generated/types.ts';

export interface ProposedTypes {
  SNStatusIndication: 'sn-status-expected';
  /** The draft's two wrappers hold nothing else, so this is the list itself. */
  EnhancedTraceActivation: readonly TraceActivation[];
  /** The draft's table has the very form of this published type. */
  EmergencyServiceSupportIndicator: RATRestrictionsList;
}

// The engine turns these properties into IEs and back. The codec itself knows nothing of them.
declare module '../generated/types.ts' {
  interface HandoverRequest {
    readonly enhancedTraceActivation?: ProposedTypes['EnhancedTraceActivation'] | undefined;
  }
  interface HandoverRequestAcknowledge {
    readonly snStatusFromSn?: ProposedTypes['SNStatusIndication'] | undefined;
  }
  interface UEContextInfoHORequest extends WithEmergencyServiceSupport {}
  interface UEContextInfoRetrUECtxtResp extends WithEmergencyServiceSupport {}
  interface SNodeAdditionRequest extends WithEmergencyServiceSupport {}
  interface SNodeModificationRequest extends WithEmergencyServiceSupport {}
}

interface WithEmergencyServiceSupport {
  readonly emergencyServiceSupport?: ProposedTypes['EmergencyServiceSupportIndicator'] | undefined;
}

type TypeCodec = NonNullable<ReturnType<Generated['types']['get']>>;
type Reader = Parameters<TypeCodec[0]>[0];

const [readTrace, writeTrace] = types.get('TraceActivation') as TypeCodec;

/** No extension of the wrappers is defined. One that must not be ignored makes the IE not understood. */
function skipExtensions(reader: Reader, extended: number, hasContainer: number): void {
  for (let left = hasContainer ? reader.u16() + 1 : 0; left > 0; left--) {
    reader.u16();
    if (reader.criticality() === 'reject') throw new CodecError('has an unknown extension');
    reader.octets();
  }
  if (extended) reader.unknownAdditions();
}

const enhancedTraceActivation: TypeCodec = [
  (reader) => {
    const [extended, hasList, hasContainer] = [reader.bit(), reader.bit(), reader.bit()];
    const traces = Array.from({ length: hasList ? reader.few(4) + 1 : 0 }, () => {
      const [itemExtended, itemHasContainer] = [reader.bit(), reader.bit()];
      const trace = readTrace(reader);
      skipExtensions(reader, itemExtended, itemHasContainer);
      return trace;
    });
    skipExtensions(reader, extended, hasContainer);
    return traces;
  },
  (writer, value) => {
    const traces = writer.list(value as unknown[]);
    writer.few(traces.length > 0 ? 0b010 : 0, 3);
    if (traces.length > 0) writer.few(writer.size(traces.length, 1, 16) - 1, 4);
    for (const trace of traces) {
      writer.few(0, 2);
      writeTrace(writer, trace);
    }
  },
];

const snStatusIndication: TypeCodec = [
  (reader) => {
    if (reader.bit()) throw new CodecError('has an unknown value');
    return 'sn-status-expected';
  },
  (writer) => writer.few(0, 1),
];

export const proposedTypes: Pick<Protocol<object, ProposedTypes>, 'encodeType' | 'decodeType'> = new Protocol(
  {
    procedures: [],
    types: new Map([
      ['SNStatusIndication', snStatusIndication],
      ['EnhancedTraceActivation', enhancedTraceActivation],
      ['EmergencyServiceSupportIndicator', types.get('RATRestrictionsList') as TypeCodec],
    ]),
  },
  '{}',
);
