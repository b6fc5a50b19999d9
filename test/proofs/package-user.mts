// A user's program. It is compiled and run where only the package is installed.
import * as ngap from 'xnplane/ngap';
import * as xnap from 'xnplane/xnap';

const cause: xnap.Cause = { radioNetwork: 'procedure-cancelled' };
const cancel: xnap.Pdu<'HandoverCancel'> = { type: 'HandoverCancel', ies: { sourceNGRANnodeUEXnAPID: 7, cause } };
const pdu = xnap.decode(xnap.encode(xnap.fromJer(xnap.toJer(cancel))));
const id: number | undefined = pdu.type === 'HandoverCancel' ? pdu.ies.sourceNGRANnodeUEXnAPID : undefined;
const bits: xnap.BitString = xnap.bitString(5, 22);
const other = ngap.decode(ngap.encode({ type: 'NGSetupFailure', ies: { cause: { misc: 'unspecified' } } }));

let path = '';
try {
  // @ts-expect-error: there is no such cause
  xnap.encode({ type: 'HandoverCancel', ies: { sourceNGRANnodeUEXnAPID: 7, cause: { radioNetwork: 'bored' } } });
} catch (error) {
  if (error instanceof ngap.CodecError) path = error.path;
}

console.log(
  JSON.stringify({
    id,
    bits: xnap.bitStringValue(bits),
    other: other.type,
    path,
    exports: [Object.keys(xnap), Object.keys(ngap)],
  }),
);
