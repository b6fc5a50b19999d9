import { CodecError, type Criticality, type WireIe } from '@xnplane/aper';
import { Topology } from '@xnplane/engine';
import { aHandoverRequest, anAcknowledge, aStatusTransfer, withNgUp, withXnUp } from '@xnplane/lab';
import { prepareHandover } from '@xnplane/mobility';
import { ngap } from '@xnplane/ngap';
import { type HandoverRequest, type UEContextInfoHORequest, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { route } from '../routing/router.ts';
import { errorDetected } from './reports.ts';

/** No type that these tests spoil can be read from these bytes. */
const NOISE = Uint8Array.of(0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff);
const spoilt = (id: number, criticality: Criticality, bytes = NOISE): WireIe => ({ id, criticality, bytes });
const fault = (ieID: number, ieCriticality: Criticality, typeOfError = 'not-understood') => ({
  ieCriticality,
  ieID,
  typeOfError,
});
const REJECT = { protocol: 'abstract-syntax-error-reject' };

/** A message whose IE `key` has a value that does not decode, in its proper position. */
function withSpoilt<Ies extends object>(type: string, ies: Ies, key: string, criticality: Criticality): Ies {
  const [{ type: container }] = (xnap.schema.types[type] as unknown as { fields: [{ type: { ies: KnownIe[] } }] })
    .fields;
  const ieLayout = container.ies.flatMap((ie) =>
    ie.key === key ? [spoilt(ie.id, criticality)] : [{ id: ie.id, criticality: ie.criticality }],
  );
  return { ...ies, [key]: undefined, ieLayout };
}
type KnownIe = WireIe & { readonly key: string };

/** V19.1 changed the type of IE 475, which sits in an extension container within the UE context. */
const with475 = (criticality: Criticality, bytes = NOISE): Partial<UEContextInfoHORequest> => ({
  locationReportingInformation: {
    eventType: 'report-upon-change-of-serving-cell',
    reportArea: 'cell',
    ieLayout: [spoilt(475, criticality, bytes)],
  },
});

describe('10.3.4.2 an IE whose value does not decode', () => {
  it('is ignored by its criticality, and is neither stored nor passed on', async () => {
    const { lab, node, peer } = await withXnUp();
    peer.send('HandoverRequest', aHandoverRequest(node, {}, with475('ignore')));
    peer.send('SNStatusTransfer', aStatusTransfer(await peer.expect('HandoverRequestAcknowledge')));
    await peer.expect('UEContextRelease');
    expect(await node.heard(errorDetected)).toEqual([]);

    const next = await lab.peer(node, 10).setUp();
    const [ue] = await node.ues();
    void node.run(prepareHandover, { ue: ue?.id ?? '', cell: next.cell() });
    expect((await next.expect('HandoverRequest')).ueContextInfoHORequest.locationReportingInformation).toEqual({
      eventType: 'report-upon-change-of-serving-cell',
      reportArea: 'cell',
    });
  });

  it('is reported in the answer if its criticality is notify, even from within fragments', async () => {
    const { node, peer } = await withXnUp();
    peer.send('HandoverRequest', aHandoverRequest(node, {}, with475('notify', new Uint8Array(40_000).fill(0xff))));
    expect((await peer.expect('HandoverRequestAcknowledge')).criticalityDiagnostics).toEqual({
      iesCriticalityDiagnostics: [fault(475, 'notify')],
    });
  });

  it('fails the request if its criticality is reject', async () => {
    const { node, peer } = await withXnUp();
    peer.send('HandoverRequest', aHandoverRequest(node, {}, with475('reject')));
    expect(await peer.expect('HandoverPreparationFailure')).toEqual({
      sourceNGRANnodeUEXnAPID: 7,
      cause: REJECT,
      criticalityDiagnostics: { iesCriticalityDiagnostics: [fault(475, 'reject')] },
    });
    expect(await node.ues()).toEqual([]);
  });

  it.each([
    ['reject', 'not-understood'],
    ['ignore', 'missing'],
  ] as const)('fails the request if it is mandatory: sent as %s, it is %s', async (criticality, typeOfError) => {
    const { node, peer } = await withXnUp();
    peer.send('HandoverRequest', withSpoilt('HandoverRequest', aHandoverRequest(node), 'guami', criticality));
    expect((await peer.expect('HandoverPreparationFailure')).criticalityDiagnostics).toEqual({
      iesCriticalityDiagnostics: [fault(15, 'reject', typeOfError)],
    });
  });

  it("earns an ERROR INDICATION if it is the sender's id, which the failure would need", async () => {
    const { node, peer } = await withXnUp();
    const request = aHandoverRequest(node);
    peer.send('HandoverRequest', withSpoilt('HandoverRequest', request, 'sourceNGRANnodeUEXnAPID', 'reject'));
    expect(await peer.expect('ErrorIndication')).toMatchObject({
      cause: REJECT,
      criticalityDiagnostics: { procedureCode: 0, iesCriticalityDiagnostics: [fault(73, 'reject')] },
    });
  });

  it('8.2.1.3 still marks a preparation as conditional, so the failure names its cell', async () => {
    const { node, peer } = await withXnUp();
    const request = aHandoverRequest(node);
    peer.send('HandoverRequest', withSpoilt('HandoverRequest', request, 'choinformationReq', 'reject'));
    const failure = await peer.expect('HandoverPreparationFailure');
    expect(failure.requestedTargetCellGlobalID).toEqual(request.targetCellGlobalID);
  });

  it('ends the procedure locally if it is in a response, with criticality reject', async () => {
    const { node, peer } = await withXnUp();
    const outcome = node.run(prepareHandover, { ue: await node.addUe(), cell: peer.cell() });
    const type = 'HandoverRequestAcknowledge';
    peer.send(
      type,
      withSpoilt(type, anAcknowledge(await peer.expect('HandoverRequest')), 'criticalityDiagnostics', 'reject'),
    );
    expect(await outcome).toMatchObject({ result: 'aborted', reason: 'protocol-error' });
  });

  it("is judged by the criticality of a choice's extension", async () => {
    const { node, peer } = await withXnUp();
    const cpTNLInfoSource = { unknownIe: spoilt(139, 'reject') };
    peer.send('HandoverRequest', aHandoverRequest(node, {}, { cpTNLInfoSource } as Partial<UEContextInfoHORequest>));
    expect((await peer.expect('HandoverPreparationFailure')).criticalityDiagnostics).toEqual({
      iesCriticalityDiagnostics: [fault(139, 'reject')],
    });
  });

  it('is treated alike on NG', async () => {
    const { amf } = await withNgUp();
    const update = (criticality: Criticality) =>
      ngap.encode({ type: 'AMFConfigurationUpdate', ies: { ieLayout: [spoilt(96, criticality)] } });
    amf.sendBytes(update('ignore'));
    await amf.expect('AMFConfigurationUpdateAcknowledge');
    amf.sendBytes(update('reject'));
    expect(await amf.expect('AMFConfigurationUpdateFailure')).toEqual({
      cause: REJECT,
      criticalityDiagnostics: { iesCriticalityDiagnostics: [fault(96, 'reject')] },
    });
  });

  it('does not change where its message is routed, and is still an error to `decode` and `inspect`', async () => {
    const { node } = await withXnUp();
    const encoded = (ies: HandoverRequest): Uint8Array => xnap.encode({ type: 'HandoverRequest', ies });
    const partitionsOf = (bytes: Uint8Array): string[] =>
      route(new Topology(6), { kind: 'pdu', protocol: 'xnap', link: 'a', seq: 2, at: 0, bytes }).map(
        ({ partition }) => partition,
      );
    const bytes = encoded(aHandoverRequest(node, {}, with475('ignore')));
    expect(partitionsOf(bytes)).toEqual(partitionsOf(encoded(aHandoverRequest(node))));
    expect(() => xnap.decode(bytes)).toThrow(CodecError);
    expect(() => xnap.inspect(bytes)).toThrow(/locationReportingInformation/);
    expect(xnap.encode(xnap.inspectTolerantly(bytes).pdu)).toEqual(bytes);
  });
});

describe('10.2 it is still a transfer syntax error', () => {
  const cause = { protocol: 'transfer-syntax-error' };

  it("where an IE's length runs past the end of the message", async () => {
    const { peer } = await withXnUp();
    const ies = { sourceNGRANnodeUEXnAPID: 1, targetNGRANnodeUEXnAPID: 2 };
    const bytes = xnap.encode({ type: 'UEContextRelease', ies });
    bytes[bytes.length - 3] = 3;
    peer.sendBytes(bytes);
    expect(await peer.expect('ErrorIndication')).toEqual({ cause });
  });

  it('where a message is little else than such IEs', async () => {
    const { peer } = await withXnUp();
    peer.send('ResetRequest', { ieLayout: Array(1000).fill(spoilt(7, 'ignore', Uint8Array.of(0xff))) } as never);
    expect(await peer.expect('ErrorIndication')).toEqual({ cause });
  });
});
