import type { Criticality } from '@xnplane/aper';
import { type ErrorIndication, type MessageName, type Messages, type Pdu, xnap } from '@xnplane/xnap';
import type { Behaviour, Heard } from './mock-node.ts';

export const COMPLAINT: Pdu = { type: 'ErrorIndication', ies: { cause: { protocol: 'semantic-error' } } };

/** The node changes IEs of one of its messages. */
export function saying<Name extends MessageName>(
  name: Name,
  change: (ies: Messages[Name]) => Partial<Messages[Name]>,
): Behaviour {
  return {
    says: (pdu) =>
      pdu.type === name &&
      ({ type: name, ies: { ieLayout: [], ...pdu.ies, ...change(pdu.ies as Messages[Name]) } } as Pdu),
  };
}

export const never = (name: MessageName): Behaviour => ({ says: ({ type }) => type === name && 'swallowed' });

export function answering(wanted: (pdu: Heard) => unknown, answer: Pdu): Behaviour {
  return { hears: (pdu, line) => Boolean(wanted(pdu)) && line.say(answer) };
}

const deafTo = (name: Heard['type']): Behaviour => ({ hears: ({ type }) => type === name && 'swallowed' });
const layoutOf = (pdu: Heard) => ('ies' in pdu ? (pdu.ies as ErrorIndication).ieLayout : undefined);

/** The node takes every unknown IE as if it were marked so. */
function takingUnknownIesFor(criticality: Criticality): Behaviour {
  return {
    hears(pdu) {
      const ieLayout = layoutOf(pdu)?.map((ie) => (ie.bytes ? { ...ie, criticality } : ie));
      return 'ies' in pdu && ({ ...pdu, ies: { ...pdu.ies, ieLayout } } as Pdu);
    },
  };
}

/** The node does not look at the order of IEs, nor count them. */
const LENIENT: Behaviour = {
  hears: (pdu) => 'ies' in pdu && ({ ...pdu, ies: { ...pdu.ies, ieLayout: undefined } } as Pdu),
};

function hearingHandover(
  change: (ies: Messages['HandoverRequest']) => Partial<Messages['HandoverRequest']>,
): Behaviour {
  return { hears: (pdu) => pdu.type === 'HandoverRequest' && { ...pdu, ies: { ...pdu.ies, ...change(pdu.ies) } } };
}

const ANY_SLICE = hearingHandover(({ ueContextInfoHORequest: context }) => ({
  ueContextInfoHORequest: {
    ...context,
    pduSessionResourcesToBeSetupList: context.pduSessionResourcesToBeSetupList.map((one) => ({
      ...one,
      sNSSAI: { sst: 1 },
    })),
  },
}));

/** The node answers a Reset, and releases nothing. */
const IDLE_RESET: Behaviour = {
  hears(pdu, line) {
    if (pdu.type !== 'ResetRequest') return undefined;
    const list = pdu.ies.resetRequestTypeInfo.partialReset?.ueContextsToBeReleasedList;
    const resetResponseTypeInfo = list
      ? { partialReset: { ueContextsAdmittedToBeReleasedList: list } }
      : { fullReset: {} };
    return line.say({ type: 'ResetResponse', ies: { resetResponseTypeInfo } });
  },
};

const diagnosing = (
  name: 'ErrorIndication' | 'XnSetupFailure',
  change: (was: object & ErrorIndication['criticalityDiagnostics']) => object,
): Behaviour =>
  saying(name, ({ criticalityDiagnostics: was }) => ({ criticalityDiagnostics: was && { ...was, ...change(was) } }));
const withoutDiagnostics = (name: 'XnSetupResponse' | 'HandoverPreparationFailure'): Behaviour =>
  saying(name, () => ({ criticalityDiagnostics: undefined }));
const complainingOf = (name: Heard['type']): Behaviour => answering(({ type }) => type === name, COMPLAINT);
const SWAPPED_IDS = saying('ErrorIndication', (ies) => ({
  oldNGRANnodeUEXnAPID: ies.newNGRANnodeUEXnAPID,
  newNGRANnodeUEXnAPID: ies.oldNGRANnodeUEXnAPID,
}));
const VAGUE = { cause: { misc: 'unspecified' } } as const;

type Fault = readonly [check: string, fault: string, behaviour: Behaviour, detail: RegExp];

export const FAULTS: readonly Fault[] = [
  ['setup', 'does not answer', never('XnSetupResponse'), /nothing came within/],
  [
    'setup',
    'leaves out a mandatory IE',
    saying('XnSetupResponse', () => ({ taiSupportList: undefined })),
    /lacks its mandatory IE taiSupportList/,
  ],
  ['setup', 'encodes wrongly', { says: (pdu) => xnap.encode(pdu).subarray(0, 20) }, /does not decode/],
  ['ppid', 'has the PPID in host order', { ppid: 61 << 24 }, /byte order/],
  ['reset-before-setup', 'needs no setup', IDLE_RESET, /got RESET RESPONSE/],
  ['configuration-update', 'drops updates', deafTo('NGRANNodeConfigurationUpdate'), /nothing came/],
  [
    'reset-full',
    'hangs up',
    { hears: ({ type }, line) => type === 'ResetRequest' && line.hangUp() },
    /ended the association/,
  ],
  [
    'reset-partial',
    'sorts the list',
    saying('ResetResponse', ({ resetResponseTypeInfo: { partialReset } }) => {
      const sorted = partialReset?.ueContextsAdmittedToBeReleasedList.toSorted(
        (a, b) => Number(a.ngRanNode1UEXnAPID) - Number(b.ngRanNode1UEXnAPID),
      );
      return sorted ? { resetResponseTypeInfo: { partialReset: { ueContextsAdmittedToBeReleasedList: sorted } } } : {};
    }),
    /in their order/,
  ],
  [
    'handover',
    'cuts the source id to 16 bits',
    saying('HandoverRequestAcknowledge', (ies) => ({
      sourceNGRANnodeUEXnAPID: Number(ies.sourceNGRANnodeUEXnAPID) & 0xffff,
    })),
    /has the source id/,
  ],
  [
    'handover',
    'sends no RRC message',
    saying('HandoverRequestAcknowledge', () => ({ target2SourceNGRANnodeTranspContainer: new Uint8Array() })),
    /container is empty/,
  ],
  [
    'handover-before-setup',
    'sends no failure message',
    { says: ({ type }) => type === 'HandoverPreparationFailure' && COMPLAINT },
    /got ERROR INDICATION/,
  ],
  [
    'handover-two-ues',
    'has one id for all',
    saying('HandoverRequestAcknowledge', () => ({ targetNGRANnodeUEXnAPID: 1 })),
    /same target id/,
  ],
  [
    'handover-partial',
    'does not list what it rejects',
    saying('HandoverRequestAcknowledge', () => ({ pduSessionResourcesNotAdmittedList: undefined })),
    /not admitted are \[\]/,
  ],
  ['handover-no-session', 'admits any slice', ANY_SLICE, /got HANDOVER REQUEST ACKNOWLEDGE/],
  [
    'handover-unknown-cell',
    'admits into any cell',
    hearingHandover(() => ({ targetCellGlobalID: { nr: { plmnId: 0x00f110, nrCI: 32769 } } })),
    /got HANDOVER REQUEST ACKNOWLEDGE/,
  ],
  [
    'handover-no-algorithm',
    'refuses without a cause',
    saying('HandoverPreparationFailure', () => ({ cause: undefined })),
    /lacks its mandatory IE cause/,
  ],
  [
    'handover-replace-unknown',
    'overlooks the CHO trigger',
    hearingHandover(() => ({ choinformationReq: undefined })),
    /got HANDOVER REQUEST ACKNOWLEDGE/,
  ],
  ['status-transfer', 'complains', complainingOf('SNStatusTransfer'), /expected nothing/],
  ['status-transfer-unknown', 'complains without the ids', complainingOf('SNStatusTransfer'), /Old id absent/],
  ['cancel', 'keeps the handover', deafTo('HandoverCancel'), /got UE CONTEXT RELEASE/],
  ['cancel-unknown', 'complains', complainingOf('HandoverCancel'), /expected nothing/],
  ['reset-full-handover', 'releases nothing', IDLE_RESET, /got UE CONTEXT RELEASE/],
  ['reset-partial-handover', 'releases nothing', IDLE_RESET, /got UE CONTEXT RELEASE/],
  [
    'undecodable',
    'indicates nothing in its indication',
    saying('ErrorIndication', () => ({ cause: undefined, criticalityDiagnostics: undefined })),
    /8\.4\.5\.2/,
  ],
  ['unknown-message-type', 'is silent', deafTo('Undecodable'), /nothing came/],
  [
    'unknown-procedure-reject',
    'names the wrong procedure',
    diagnosing('ErrorIndication', () => ({ procedureCode: 0 })),
    /Procedure Code is 0, and should be 250/,
  ],
  [
    'unknown-procedure-notify',
    'leaves out the criticality',
    diagnosing('ErrorIndication', () => ({ procedureCriticality: undefined })),
    /Procedure Criticality is absent/,
  ],
  ['unknown-procedure-ignore', 'complains', complainingOf('Unknown'), /expected nothing/],
  ['unknown-ie-reject', 'goes on', takingUnknownIesFor('ignore'), /got XN SETUP RESPONSE/],
  [
    'unknown-ie-reject',
    'stops at the first',
    diagnosing('XnSetupFailure', (was) => ({ iesCriticalityDiagnostics: was.iesCriticalityDiagnostics?.slice(0, 1) })),
    /does not report IE 60001/,
  ],
  [
    'unknown-ie-reject-handover',
    'does not say why',
    withoutDiagnostics('HandoverPreparationFailure'),
    /does not report IE 60000/,
  ],
  ['unknown-ie-reject-reset', 'is silent', never('ErrorIndication'), /nothing came/],
  ['unknown-ie-notify', 'does not notify', withoutDiagnostics('XnSetupResponse'), /does not report IE 60000/],
  ['unknown-ie-notify-cancel', 'takes it for reject', takingUnknownIesFor('reject'), /reported as reject/],
  ['unknown-ie-ignore', 'fails on an IE of a newer release', takingUnknownIesFor('reject'), /got XN SETUP FAILURE/],
  [
    'unknown-value-ignore',
    'cannot decode a new value',
    answering((pdu) => pdu.type === 'ResetRequest' && pdu.ies.cause?.misc === 'unknown-40', COMPLAINT),
    /got ERROR INDICATION/,
  ],
  [
    'missing-ie-reject',
    'calls it not understood',
    diagnosing('XnSetupFailure', () => ({
      iesCriticalityDiagnostics: [{ ieID: 75, ieCriticality: 'reject', typeOfError: 'not-understood' }],
    })),
    /should be reject, missing/,
  ],
  [
    'missing-ue-id',
    'makes an id up',
    hearingHandover((ies) => ({ sourceNGRANnodeUEXnAPID: ies.sourceNGRANnodeUEXnAPID ?? 0 })),
    /expected ERROR INDICATION/,
  ],
  [
    'missing-ie-ignore',
    'insists',
    answering((pdu) => pdu.type === 'ResetRequest' && !pdu.ies.cause, COMPLAINT),
    /got ERROR INDICATION/,
  ],
  ['wrong-order', 'takes any order', LENIENT, /got XN SETUP RESPONSE/],
  [
    'repeated-ie-handover',
    'gives another cause',
    saying('HandoverPreparationFailure', () => VAGUE),
    /cause is unspecified/,
  ],
  ['repeated-ie-reset', 'takes the first', LENIENT, /got RESET RESPONSE/],
  ['faulty-indication', 'answers an indication', complainingOf('ErrorIndication'), /expected nothing/],
  ['undecodable-indication', 'answers whatever does not decode', complainingOf('Undecodable'), /expected nothing/],
  ['unknown-id-answer', 'complains without the ids', complainingOf('HandoverRequestAcknowledge'), /Old id absent/],
  ['unknown-id', 'swaps the ids', SWAPPED_IDS, /and should have/],
  ['unknown-id-last', 'complains', complainingOf('UEContextRelease'), /expected nothing/],
];
