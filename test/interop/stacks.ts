/** What OCUDU and OpenAirInterface wrote, and what each would drop. The rules are stated apart from the profiles'. */
import { readFileSync } from 'node:fs';
import { fromHex } from '@xnplane/aper';
import { type MessageName, type Messages, type Pdu, xnap } from '@xnplane/xnap';

export interface Stack {
  readonly profile: 'ocudu' | 'oai';
  readonly name: string;
  /** Its one cell, by name and as `xn.neighbours` describes it. */
  readonly cellName: string;
  readonly cell: { readonly id: number; readonly pci: number; readonly tac: number; readonly ssbArfcn: number };
  /** The only source port that it knows a peer by. */
  readonly peerPort?: number;
  /** Why it would drop this PDU, if it would. */
  objection(pdu: Pdu): string | undefined;
}

const RECORDED = readFileSync(new URL('../vectors/peers.tsv', import.meta.url), 'utf8')
  .split('\n')
  .map((line) => line.split('\t'));

/** The bytes of the stack's `nth` recorded message of a type. */
export function recorded({ profile }: Stack, type: MessageName, nth = 0): Uint8Array {
  const [, , hex] = RECORDED.filter(([stack, message]) => stack === profile && message === type)[nth] ?? [];
  if (hex === undefined) throw new Error(`peers.tsv has no ${type} number ${nth} of ${profile}`);
  return fromHex(hex);
}

export function recordedIes<Name extends MessageName>(stack: Stack, type: Name, nth = 0): Messages[Name] {
  return (xnap.decode(recorded(stack, type, nth)) as Pdu).ies as Messages[Name];
}

/** The ids of a PDU's IEs, at any depth. */
function idsIn(pdu: Pdu): number[] {
  return [...xnap.toJer(pdu).matchAll(/"id":(\d+)/g)].map(([, id]) => Number(id));
}

const OCUDU_HANDLES: readonly MessageName[] = [
  'XnSetupRequest',
  'XnSetupResponse',
  'XnSetupFailure',
  'HandoverRequest',
  'HandoverRequestAcknowledge',
  'HandoverPreparationFailure',
  'HandoverCancel',
  'SNStatusTransfer',
  'UEContextRelease',
  'HandoverSuccess',
  'ConditionalHandoverCancel',
];

export const OCUDU: Stack = {
  profile: 'ocudu',
  name: 'gnb:001-01:411:22',
  cellName: `nr:001-01:${0x66c000}`,
  cell: { id: 0, pci: 1, tac: 7, ssbArfcn: 632628 },
  peerPort: 38422,
  objection(pdu) {
    if (!OCUDU_HANDLES.includes(pdu.type)) return 'it has no handler for this message';
    const later = idsIn(pdu).find((id) => id > 474);
    if (later !== undefined) return `IE ${later} is not in V18.7`;
    return /"(nrb35|\w+OnlyVendorSpecificTraceRecord|report-aerial[^"]*|unknown-\d+)"/.exec(xnap.toJer(pdu))?.[0];
  },
};

/** It wants exactly these top-level IEs. In HANDOVER CANCEL alone it passes over others. */
const OAI_READS: { readonly [Name in MessageName]?: string } = {
  XnSetupRequest: 'globalNGRANNodeID taiSupportList amfRegionInformation',
  XnSetupResponse: 'globalNGRANNodeID taiSupportList',
  HandoverRequest: 'sourceNGRANnodeUEXnAPID cause targetCellGlobalID guami ueContextInfoHORequest ueHistoryInformation',
  HandoverRequestAcknowledge:
    'sourceNGRANnodeUEXnAPID targetNGRANnodeUEXnAPID pduSessionResourcesAdmittedList target2SourceNGRANnodeTranspContainer',
  HandoverPreparationFailure: 'sourceNGRANnodeUEXnAPID cause',
  SNStatusTransfer: 'sourceNGRANnodeUEXnAPID targetNGRANnodeUEXnAPID drbsSubjectToStatusTransferList',
  UEContextRelease: 'sourceNGRANnodeUEXnAPID targetNGRANnodeUEXnAPID',
};

export const OAI: Stack = {
  profile: 'oai',
  name: 'gnb:001-01:3584:28',
  cellName: `nr:001-01:${0xe0001}`,
  cell: { id: 1, pci: 0, tac: 1, ssbArfcn: 641280 },
  objection({ type, ies }) {
    const [wanted, found] = [OAI_READS[type], Object.keys(ies).join(' ')];
    if (type === 'HandoverCancel' || found === wanted) return undefined;
    return wanted ? `it reads ${wanted}, not ${found}` : 'it has no decoder for this message';
  },
};
