import { protocolLayouts } from '@xnplane/host/protocol-layouts';
import { protoText } from '@xnplane/protobuf';

const NUMBERS = `// A member has its position as its number, and an IE has 1000 plus its id, so a later release changes neither.
// An enum's number that has no name here is a value of a later release. docs/protobuf.md describes the forms.`;

/** The texts of the protos of XnAP and NGAP, by their paths from the repository's root. */
export function protocolProtos(): Record<string, string> {
  const { layout, xnap, ngap } = protocolLayouts();
  const files = [
    protoText(layout, 'xnplane.asn1.v1', '// What the values of XnAP and NGAP have in common.'),
    protoText(layout, xnap.packageName, `// The values of XnAP (TS 38.423).\n${NUMBERS}`),
    protoText(layout, ngap.packageName, `// The values of NGAP (TS 38.413).\n${NUMBERS}`),
  ];
  return Object.fromEntries(files.map(([path, text]) => [`proto/${path}`, text]));
}
