/** XnAP and NGAP as protobuf messages. */
import { ASN1_LAYOUT, type EmittedProtobuf, emitProtobuf, type ProposedIe } from '@xnplane/asn1';
import { ngap } from '@xnplane/ngap';
import type { Layout } from '@xnplane/protobuf';
import { xnap } from '@xnplane/xnap';

/** The IEs that profiles/proposals.ts of the signalling library turns into properties. */
const PROPOSED: readonly ProposedIe[] = [
  {
    holders: ['HandoverRequest'],
    key: 'enhancedTraceActivation',
    number: 950,
    type: { kind: 'list', of: 'TraceActivation', size: { min: 0, max: 16 } },
  },
  {
    holders: ['HandoverRequestAcknowledge'],
    key: 'snStatusFromSn',
    number: 951,
    type: { kind: 'enumerated', values: ['sn-status-expected'] },
  },
  {
    holders: [
      'UEContextInfoHORequest',
      'UEContextInfoRetrUECtxtResp',
      'SNodeAdditionRequest',
      'SNodeModificationRequest',
    ],
    key: 'emergencyServiceSupport',
    number: 952,
    type: 'RATRestrictionsList',
  },
];

const PROPOSED_IN_NGAP: readonly ProposedIe[] = [
  {
    holders: ['QosFlowSetupRequestItem'],
    key: 'sourceTransportLayerAddress',
    number: 950,
    type: 'TransportLayerAddress',
  },
];

export interface ProtocolLayouts {
  readonly xnap: EmittedProtobuf;
  readonly ngap: EmittedProtobuf;
  /** Of both, with what they share. */
  readonly layout: Layout;
}

const made: { xnap?: EmittedProtobuf; ngap?: EmittedProtobuf } = {};

function emittedOf(protocol: 'xnap' | 'ngap'): EmittedProtobuf {
  made[protocol] ??=
    protocol === 'xnap' ? emitProtobuf(xnap.schema, PROPOSED) : emitProtobuf(ngap.schema, PROPOSED_IN_NGAP);
  return made[protocol];
}

/** Lays out only the protocol that the name belongs to. */
export function protocolType(fullName: string): Layout[string] | undefined {
  const protocol = fullName.split('.')[1];
  return (protocol === 'xnap' || protocol === 'ngap' ? emittedOf(protocol).layout : ASN1_LAYOUT)[fullName];
}

export function protocolLayouts(): ProtocolLayouts {
  const emitted = { xnap: emittedOf('xnap'), ngap: emittedOf('ngap') };
  return { ...emitted, layout: { ...ASN1_LAYOUT, ...emitted.xnap.layout, ...emitted.ngap.layout } };
}
