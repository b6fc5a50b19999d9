import { CodecError, fromHex } from '@xnplane/aper';
import { type HandoverRequest, type Pdu, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { readBenchPdu } from './vectors.ts';

const bytes = readBenchPdu('handover-request');
const request = xnap.decode(bytes) as Pdu<'HandoverRequest'>;
const context = request.ies.ueContextInfoHORequest;
const [session] = context.pduSessionResourcesToBeSetupList;

function messageOf(work: () => unknown): string {
  try {
    work();
  } catch (error) {
    if (error instanceof CodecError) return error.message;
    throw error;
  }
  return 'no error';
}

describe('an error names the path and the cause', () => {
  const inContext = (changes: object) => ({ ueContextInfoHORequest: { ...context, ...changes } });
  it.each<[object, string]>([
    [
      inContext({ securityInformation: { ...context.securityInformation, ncc: 9 } }),
      'ueContextInfoHORequest.securityInformation.ncc: 9 is outside 0..7',
    ],
    [
      inContext({ securityInformation: { keyNGRANStar: 'secret', ncc: 1 } }),
      'ueContextInfoHORequest.securityInformation.keyNGRANStar: expected bytes, found a string',
    ],
    [
      inContext({ pduSessionResourcesToBeSetupList: [] }),
      'ueContextInfoHORequest.pduSessionResourcesToBeSetupList: size 0 is outside 1..256',
    ],
    [
      inContext({ pduSessionResourcesToBeSetupList: [session, { ...session, pduSessionType: 'ipv5' }] }),
      'ueContextInfoHORequest.pduSessionResourcesToBeSetupList[1].pduSessionType: "ipv5" is not one of ipv4, ipv6, ipv4v6, ethernet, unstructured',
    ],
    [{ guami: undefined }, 'guami: is missing'],
    [{ sourceNGRANnodeUEXnAPID: 1.5 }, 'sourceNGRANnodeUEXnAPID: expected an integer, found 1.5'],
    [
      { cause: { misc: 'unspecified', protocol: 'unspecified' } },
      'cause: needs exactly one of radioNetwork, transport, protocol, misc',
    ],
  ])('in encoding: %#', (changes, expected) => {
    const ies = { ...request.ies, ...changes } as HandoverRequest;
    expect(messageOf(() => xnap.encode({ type: 'HandoverRequest', ies }))).toBe(`HandoverRequest.${expected}`);
    expect(xnap.encode(request)).toEqual(bytes);
  });

  it.each([
    ['', 'PDU: the bytes end too early'],
    ['0006400f000002004900020064004f000200c800', 'UEContextRelease: 1 more bytes follow the PDU'],
    ['0006400f000002004900020064004f0002c0c8', 'UEContextRelease.targetNGRANnodeUEXnAPID: the bytes end too early'],
    ['00064009000001004900020064', 'UEContextRelease.targetNGRANnodeUEXnAPID: is missing'],
    ['0015400800000100074001e0', 'ErrorIndication.cause: has no alternative number 7'],
    // Lengths and counts that claim far more than there is.
    ['000640c4', 'UEContextRelease: the bytes end too early'],
    ['0006400300ffff', 'UEContextRelease: the bytes end too early'],
  ])('in decoding %s', (hex, expected) => {
    expect(messageOf(() => xnap.decode(fromHex(hex)))).toBe(expected);
  });

  it.each([
    [
      '"ncc":',
      '"nnc":',
      'HandoverRequest.ueContextInfoHORequest.securityInformation.nnc: is not one of key-NG-RAN-Star, ncc, iE-Extensions',
    ],
    ['"plmn-ID":"', '"plmn-ID":"00', 'HandoverRequest.guami.plmnID: 24 bits need 6 hex digits, found 8'],
    ['{"id":73', '{"id":7300', 'HandoverRequest: IE 7300 is unknown here, so its value must be hex'],
    ['{"id":73,"criticality":"reject"', '{"id":73', 'HandoverRequest.sourceNGRANnodeUEXnAPID.criticality: is missing'],
    [
      '{"id":73,"criticality":"reject"',
      '{"id":73,"criticality":"refuse"',
      'HandoverRequest.sourceNGRANnodeUEXnAPID.criticality: must be one of reject, ignore, notify',
    ],
    ['{"id":73,"criticality":"reject"', '{"id":7300', 'HandoverRequest.IE 7300.criticality: is missing'],
    ['"criticality":"reject",', '', 'PDU.criticality: is missing'],
    [':{', ':{{', 'is not valid JSON at column 23'],
  ])('in JER where %s becomes %s', (from, to, expected) => {
    expect(messageOf(() => xnap.fromJer(xnap.toJer(request).replace(from, to)))).toBe(expected);
  });

  it('in a layout whose IE has no criticality', () => {
    const ies = { ...request.ies, ieLayout: [{ id: 73 }] };
    expect(messageOf(() => xnap.encode({ ...request, ies } as Pdu))).toMatch(/^HandoverRequest.*criticality: /);
  });
});
