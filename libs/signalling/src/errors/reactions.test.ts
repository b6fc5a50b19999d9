import { type Criticality, propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { command, end, machine, Topology } from '@xnplane/engine';
import { indicateError } from '@xnplane/global';
import {
  aHandoverRequest,
  anAcknowledge,
  aStatusTransfer,
  idsOf,
  Lab,
  restart,
  smallestValue,
  withXnUp,
} from '@xnplane/lab';
import { admitHandover, handoverEnded, prepareHandover } from '@xnplane/mobility';
import { sampleSession } from '@xnplane/simulated-gnb';
import { type MessageName, type Messages, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { xnapValue } from '../host-values.ts';
import { reportLogicalError } from './reactions.ts';
import { errorDetected, errorIndicated } from './reports.ts';
import { identifiersToIndicate } from './xnap-identifiers.ts';

const stranger = (criticality: Criticality) => ({ ieLayout: [{ id: 65000, criticality, bytes: Uint8Array.of(0) }] });
const listing = (ieCriticality: Criticality) => ({
  iesCriticalityDiagnostics: [{ ieCriticality, ieID: 65000, typeOfError: 'not-understood' }],
});
const least = <Name extends MessageName>(type: Name) => smallestValue(xnap.schema, type) as Messages[Name];
const NOISE = Uint8Array.of(0, 0, 0, 9, 1);
const WRONG_STATE = { protocol: 'message-not-compatible-with-receiver-state' } as const;
const UNKNOWN_LOCAL = { radioNetwork: 'unknown-local-NG-RAN-node-UE-XnAP-ID' } as const;
const INCONSISTENT = { radioNetwork: 'inconsistent-remote-NG-RAN-node-UE-XnAP-ID' } as const;
const ADMIT = { admit: true, rrcCommand: '001000' } as const;

/** The node is the target of a prepared handover, whose source id is 7. */
async function asTarget() {
  const bench = await withXnUp();
  bench.peer.send('HandoverRequest', aHandoverRequest(bench.node));
  const acknowledge = await bench.peer.expect('HandoverRequestAcknowledge');
  return { ...bench, acknowledge, id: idsOf(acknowledge).targetNGRANnodeUEXnAPID };
}

/** The node has sent a HANDOVER REQUEST. */
async function asSource() {
  const bench = await withXnUp();
  const ue = await bench.node.addUe();
  const outcome = bench.node.run(prepareHandover, { ue, cell: bench.peer.cell() });
  const request = await bench.peer.expect('HandoverRequest');
  return { ...bench, ue, outcome, request, id: request.sourceNGRANnodeUEXnAPID };
}

describe('10.2, 10.3.4.1', () => {
  it('10.2 reports bytes that do not decode, to the neighbour and the host', async () => {
    const { node, peer } = await withXnUp();
    const cause = { protocol: 'transfer-syntax-error' };
    for (const bytes of [NOISE, Uint8Array.of(0xff), Uint8Array.of(0x60, 21, 0, 0)]) {
      peer.sendBytes(bytes);
      expect(await peer.expect('ErrorIndication')).toEqual({ cause });
      expect(await node.heard(errorDetected)).toEqual([
        { neighbour: peer.name, cause, reportedIn: 'error-indication' },
      ]);
    }
  });

  it('10.5 answers no faulty ERROR INDICATION, even one that does not decode or comes before Xn Setup', async () => {
    const lab = new Lab();
    const node = await lab.node(1);
    const peer = lab.peer(node);
    peer.sendBytes(xnap.encode({ type: 'ErrorIndication', ies: { cause: WRONG_STATE } }).slice(0, -1));
    peer.send('ErrorIndication', { cause: WRONG_STATE, ...stranger('reject') });
    peer.send('ErrorIndication', { cause: WRONG_STATE, oldNGRANnodeUEXnAPID: 1, newNGRANnodeUEXnAPID: 2 });
    await peer.expectSilence();
    expect((await node.heard(errorDetected)).map(({ reportedIn }) => reportedIn)).toEqual(['nothing', 'nothing']);
    expect(await node.heard(errorIndicated)).toHaveLength(1);
    await node.expectNothingLeft();
  });

  it.each([
    ['reject', 'abstract-syntax-error-reject'],
    ['notify', 'abstract-syntax-error-ignore-and-notify'],
    ['ignore', undefined],
  ] as const)('10.3.4.1 treats an unknown procedure by its criticality, %s', async (criticality, protocol) => {
    const { peer } = await withXnUp();
    peer.sendBytes(
      xnap.encode({ type: 'Unknown', kind: 'successfulOutcome', procedureCode: 200, criticality, bytes: NOISE }),
    );
    const criticalityDiagnostics = {
      procedureCode: 200,
      triggeringMessage: 'successful-outcome',
      procedureCriticality: criticality,
    };
    expect((await peer.drain()).map(({ ies }) => ies)).toEqual(
      protocol ? [{ cause: { protocol }, criticalityDiagnostics }] : [],
    );
  });
});

describe('10.3 in a request', () => {
  it('stores nothing that it did not understand', async () => {
    const { node, peer } = await withXnUp();
    const session = sampleSession(1, { redundantPDUSessionInformation: { rsn: 'unknown-1' }, ...stranger('ignore') });
    peer.send('HandoverRequest', aHandoverRequest(node, {}, { pduSessionResourcesToBeSetupList: [session] }));
    await peer.expect('HandoverRequestAcknowledge');
    expect((await node.ues())[0]?.sessions).toEqual([sampleSession(1)]);
  });

  it('8.2.1.3 names the cell when it refuses a conditional handover, on the stream of the UE', async () => {
    const { node, peer } = await withXnUp();
    const request = aHandoverRequest(node, { choinformationReq: { choTrigger: 'unknown-4' } });
    peer.send('HandoverRequest', request);
    expect(await peer.expect('HandoverPreparationFailure')).toMatchObject({
      sourceNGRANnodeUEXnAPID: 7,
      requestedTargetCellGlobalID: request.targetCellGlobalID,
    });
    expect(peer.streamKey).toBe(7);
    await node.expectNothingLeft();
  });

  it('10.3.6 refuses a repeated IE as falsely constructed', async () => {
    const { node, peer } = await withXnUp();
    const id = { id: 73, criticality: 'reject' } as const;
    peer.send('HandoverRequest', aHandoverRequest(node, { ieLayout: [id, { ...id, bytes: Uint8Array.of(0, 8) }] }));
    expect(await peer.expect('HandoverPreparationFailure')).toEqual({
      sourceNGRANnodeUEXnAPID: 7,
      cause: { protocol: 'abstract-syntax-error-falsely-constructed-message' },
    });
    await node.expectNothingLeft();
  });

  it('executes a rejected Reset nowhere, and reports it once', async () => {
    const { node, peer } = await asTarget();
    peer.send('ResetRequest', { ...least('ResetRequest'), ...stranger('reject') });
    expect((await peer.drain()).map(({ type }) => type)).toEqual(['ErrorIndication']);
    expect((await node.totals()).associations).toBe(1);
  });

  it('reports a notify IE of a Reset once, in the response that follows the release', async () => {
    const { node, peer } = await asTarget();
    peer.send('ResetRequest', { ...least('ResetRequest'), ...stranger('notify') });
    expect(await peer.drain()).toMatchObject([
      { type: 'ResetResponse', ies: { criticalityDiagnostics: listing('notify') } },
    ]);
    await node.expectNothingLeft();
  });
});

describe('10.3.4.2 notify, where the answer waits for the host', () => {
  const options = { scripted: [admitHandover] };
  async function waiting() {
    const bench = await withXnUp({}, options);
    bench.peer.send('HandoverRequest', aHandoverRequest(bench.node, stranger('notify')));
    const asked = await bench.node.asked(admitHandover);
    return { ...bench, asked, notices: () => bench.node.records().filter((key) => key.includes('notice')) };
  }

  it('reports in the answer, which another owner of the partition sends', async () => {
    const { node, peer, asked, notices } = await waiting();
    expect(asked.payload.request).toEqual(aHandoverRequest(node));
    await restart(node, undefined, options);
    await asked.answer(ADMIT);
    expect((await peer.expect('HandoverRequestAcknowledge')).criticalityDiagnostics).toEqual(listing('notify'));
    expect(notices()).toEqual([]);
  });

  it('10.5 keeps the cause of a failure', async () => {
    const { lab, node, peer } = await waiting();
    await lab.advance(node.config.timersMs.host);
    expect(await peer.expect('HandoverPreparationFailure')).toMatchObject({
      cause: { misc: 'control-processing-overload' },
      criticalityDiagnostics: listing('notify'),
    });
    await node.expectNothingLeft();
  });

  it("does not report in the answer to another UE's request", async () => {
    const { node, peer } = await waiting();
    const topology = new Topology(node.config.partitions);
    let id = 8;
    while (topology.byId('mobility', id) !== topology.byId('mobility', 7)) id++;
    peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: id }));
    await (await node.asked(admitHandover)).answer(ADMIT);
    expect(await peer.expect('HandoverRequestAcknowledge')).not.toHaveProperty('criticalityDiagnostics');
  });

  it('reports in an ERROR INDICATION where no answer comes', async () => {
    const { lab, node, peer } = await waiting();
    peer.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: 7, cause: { misc: 'unspecified' } });
    await lab.advance(node.config.timersMs.host + node.config.timersMs.response);
    expect(await peer.expect('ErrorIndication')).toMatchObject({
      oldNGRANnodeUEXnAPID: 7,
      criticalityDiagnostics: { procedureCode: 0, ...listing('notify') },
    });
    await node.expectNothingLeft();
  });

  it('keeps nothing once the link is lost', async () => {
    const { lab, node, peer } = await waiting();
    peer.sendBytes(NOISE);
    peer.cut();
    await lab.settle();
    expect(node.records()).toEqual([]);
  });
});

describe('a faulty response', () => {
  it('10.3.4.2 ends the procedure without an ERROR INDICATION', async () => {
    const { node, peer, ue, outcome, request } = await asSource();
    peer.send('HandoverRequestAcknowledge', anAcknowledge(request, stranger('reject')));
    expect(await outcome).toMatchObject({ result: 'aborted', reason: 'protocol-error' });
    expect((await peer.drain()).map(({ type }) => type)).toEqual(['HandoverCancel']);
    expect(await node.heard(errorDetected)).toMatchObject([
      { message: 'HandoverRequestAcknowledge', reportedIn: 'nothing' },
    ]);
    await node.expectNothingLeft(ue);
  });

  it('10.4 ends nothing where no procedure waits for it', async () => {
    const { node, peer, acknowledge, id } = await asTarget();
    for (const changes of [{}, stranger('reject')])
      peer.send('SNodeReleaseConfirm', { mNGRANnodeUEXnAPID: 7, sNGRANnodeUEXnAPID: id, ...changes });
    await peer.expectSilence();
    peer.send('SNStatusTransfer', aStatusTransfer(acknowledge));
    await peer.expect('UEContextRelease');
    expect(await node.heard(errorDetected)).toHaveLength(2);
  });

  it('10.3.4.2 leaves Xn down, and the request goes again', async () => {
    const lab = new Lab();
    const node = await lab.node(1);
    const peer = lab.peer(node, 9, 'node');
    const request = await peer.expect('XnSetupRequest');
    const { amfRegionInformation, ...response } = peer.configuration();
    peer.send('XnSetupResponse', { ...response, ...stranger('reject') });
    await lab.advance(node.config.timersMs.response);
    expect(await peer.expect('XnSetupRequest')).toEqual(request);
  });
});

describe('10.4', () => {
  it('gives a request that the state has no use for its failure message, and keeps the association', async () => {
    const { node, peer, id } = await asTarget();
    const ids = { mNGRANnodeUEXnAPID: 7, sNGRANnodeUEXnAPID: id };
    peer.send('SNodeModificationRequest', { ...ids, cause: { misc: 'unspecified' } });
    expect(await peer.expect('SNodeModificationRequestReject')).toEqual({ ...ids, cause: WRONG_STATE });
    expect((await node.totals()).associations).toBe(1);
  });

  it('names a class 2 message in the ERROR INDICATION', async () => {
    const { peer, id } = await asTarget();
    peer.send('TraceStart', { mNGRANnodeUEXnAPID: 7, sNGRANnodeUEXnAPID: id });
    expect(await peer.expect('ErrorIndication')).toEqual({
      oldNGRANnodeUEXnAPID: id,
      newNGRANnodeUEXnAPID: 7,
      cause: WRONG_STATE,
      criticalityDiagnostics: {
        procedureCode: 28,
        triggeringMessage: 'initiating-message',
        procedureCriticality: 'ignore',
      },
    });
    expect(peer.streamKey).toBe(id);
  });

  it('8.4.1.4 gives each request before Xn Setup its own failure message', async () => {
    const lab = new Lab();
    const peer = lab.peer(await lab.node(1));
    for (const { name, kind, procedure } of xnap.messages) {
      if (kind !== 'initiatingMessage' || !procedure.successfulOutcome || name === 'XnSetupRequest') continue;
      peer.send(name as MessageName, least(name as MessageName));
      expect(await peer.drain()).toMatchObject([
        { type: procedure.unsuccessfulOutcome ?? 'ErrorIndication', ies: { cause: WRONG_STATE } },
      ]);
    }
  });

  it('lets a procedure report an error of its own finding', async () => {
    const cause = { protocol: 'semantic-error' } as const;
    const complain = command({
      name: 'complain',
      input: xnapValue('ActivationIDforCellActivation'),
      partition: () => 'global.0',
      run(activationIDforCellActivation, step) {
        const request = {
          ...least('CellActivationRequest'),
          activationIDforCellActivation,
          interfaceInstanceIndication: 3,
        };
        reportLogicalError(step, 'link-1', 'CellActivationRequest', request, cause);
      },
    });
    const { node, peer } = await withXnUp({}, { extra: [complain] });
    await node.run(complain, 5);
    expect(await peer.expect('CellActivationFailure')).toEqual({
      activationIDforCellActivation: 5,
      cause,
      interfaceInstanceIndication: 3,
    });
    expect(await node.heard(errorDetected)).toMatchObject([
      { message: 'CellActivationRequest', cause, reportedIn: 'answer' },
    ]);
  });
});

describe('10.6', () => {
  it('reports an unknown id of ours, and releases nothing for it', async () => {
    const { node, peer, id } = await asTarget();
    peer.send('TraceStart', { mNGRANnodeUEXnAPID: 7, sNGRANnodeUEXnAPID: id + 1, ...stranger('reject') });
    expect(await peer.drain()).toEqual([
      { type: 'ErrorIndication', ies: { oldNGRANnodeUEXnAPID: id + 1, newNGRANnodeUEXnAPID: 7, cause: UNKNOWN_LOCAL } },
    ]);
    expect((await node.totals()).associations).toBe(1);
  });

  it('reports an inconsistent id of the peer, and releases the associations of both ids', async () => {
    const { node, peer, id } = await asTarget();
    for (const sourceNGRANnodeUEXnAPID of [8, 9]) {
      peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID }));
      await peer.expect('HandoverRequestAcknowledge');
    }
    peer.send('TraceStart', { mNGRANnodeUEXnAPID: 8, sNGRANnodeUEXnAPID: id });
    expect(await peer.expect('ErrorIndication')).toEqual({
      oldNGRANnodeUEXnAPID: id,
      newNGRANnodeUEXnAPID: 8,
      cause: INCONSISTENT,
    });
    expect((await node.heard(handoverEnded)).map(({ outcome }) => outcome)).toEqual(
      Array(2).fill({ result: 'aborted', reason: 'id-error' }),
    );
    expect((await node.totals()).associations).toBe(1);
  });

  it("reports an unknown id of ours in a first answer, and releases the associations of the peer's id", async () => {
    const { node, peer, id } = await asTarget();
    const ids = { mNGRANnodeUEXnAPID: id + 1, sNGRANnodeUEXnAPID: 7 };
    peer.send('SNodeAdditionRequestAcknowledge', { ...least('SNodeAdditionRequestAcknowledge'), ...ids });
    expect(await peer.expect('ErrorIndication')).toEqual({
      oldNGRANnodeUEXnAPID: 7,
      newNGRANnodeUEXnAPID: id + 1,
      cause: UNKNOWN_LOCAL,
    });
    await node.expectNothingLeft();
  });

  it('releases for a last message, and sends nothing', async () => {
    const { node, peer, ue, request, id } = await asSource();
    peer.send('HandoverRequestAcknowledge', anAcknowledge(request));
    peer.send('UEContextRelease', { sourceNGRANnodeUEXnAPID: id, targetNGRANnodeUEXnAPID: 71 });
    await peer.expectSilence();
    await node.expectNothingLeft(ue);
  });

  it('9.1.3.12 has a place in ERROR INDICATION for each UE XnAP ID of each message', () => {
    expect(identifiersToIndicate({ sourceNGRANnodeUEXnAPID: 1, targetNGRANnodeUEXnAPID: 2 })).toEqual({
      oldNGRANnodeUEXnAPID: 1,
      newNGRANnodeUEXnAPID: 2,
    });
    for (const { name } of xnap.messages) {
      const keys = [...propertyTypes(xnap.schema, resolve(xnap.schema, name) as SequenceType)].flatMap(([key, type]) =>
        type === 'NGRANnodeUEXnAPID' ? [key] : [],
      );
      const indicated = identifiersToIndicate(Object.fromEntries(keys.map((key) => [key, key])));
      expect(Object.values(indicated).filter(Boolean).sort(), name).toEqual(keys.sort());
    }
  });
});

describe('8.4.5 Error Indication', () => {
  it.each([UNKNOWN_LOCAL, INCONSISTENT])(
    '10.6 releases at the target for %o, and tells the host once',
    async (cause) => {
      const { node, peer, id } = await asTarget();
      const ies = { oldNGRANnodeUEXnAPID: 7, newNGRANnodeUEXnAPID: id, cause };
      peer.send('ErrorIndication', ies);
      await peer.expectSilence();
      expect(await node.heard(errorIndicated)).toEqual([{ neighbour: peer.name, ies }]);
      await node.expectNothingLeft();
    },
  );

  it('10.6 releases at the source, without a cancel', async () => {
    const { node, peer, ue, request, id } = await asSource();
    peer.send('HandoverRequestAcknowledge', anAcknowledge(request));
    peer.send('ErrorIndication', { oldNGRANnodeUEXnAPID: id, newNGRANnodeUEXnAPID: 70, cause: UNKNOWN_LOCAL });
    await peer.expectSilence();
    await node.expectNothingLeft(ue);
  });

  it('10.6 reads an id that stands alone by the cause', async () => {
    for (const own of [true, false]) {
      const { node, peer, id } = await asTarget();
      peer.send('ErrorIndication', { newNGRANnodeUEXnAPID: own ? 7 : id, cause: own ? INCONSISTENT : UNKNOWN_LOCAL });
      expect((await node.totals()).associations).toBe(1);
      peer.send('ErrorIndication', { newNGRANnodeUEXnAPID: own ? id : 7, cause: own ? INCONSISTENT : UNKNOWN_LOCAL });
      await node.expectNothingLeft();
    }
  });

  it('releases nothing for another cause, another pair of ids, or another neighbour', async () => {
    const { lab, node, peer, id } = await asTarget();
    const ids = { oldNGRANnodeUEXnAPID: 7, newNGRANnodeUEXnAPID: id };
    peer.send('ErrorIndication', { ...ids, cause: WRONG_STATE });
    peer.send('ErrorIndication', { ...ids, oldNGRANnodeUEXnAPID: 8, cause: UNKNOWN_LOCAL });
    (await lab.peer(node, 10).setUp()).send('ErrorIndication', { ...ids, cause: UNKNOWN_LOCAL });
    expect(await node.heard(errorIndicated)).toHaveLength(3);
    expect((await node.totals()).associations).toBe(1);
  });

  it('gives any other to the machine of its association, also before the first answer', async () => {
    const asking = machine<{ name: 'asking' }, object>({
      name: 'asking',
      states: { asking: { ErrorIndication: (_, { cause }) => end('refused', { cause }) } },
    });
    const ask = command({
      name: 'ask',
      input: z.undefined(),
      partition: () => 'mobility.1',
      run(_, step) {
        step.open(asking, { link: 'link-1' }, (self) => {
          self.hold();
          self.send('HandoverCancel', { sourceNGRANnodeUEXnAPID: self.localId, cause: WRONG_STATE });
          return { name: 'asking' as const };
        });
      },
    });
    const { node, peer } = await withXnUp({}, { extra: [asking, ask] });
    const outcome = node.run(ask, undefined);
    const { sourceNGRANnodeUEXnAPID } = await peer.expect('HandoverCancel');
    peer.send('ErrorIndication', { oldNGRANnodeUEXnAPID: sourceNGRANnodeUEXnAPID, cause: WRONG_STATE });
    expect(await outcome).toEqual({ result: 'refused', cause: WRONG_STATE });
  });

  it('8.4.5.2 sends what the host gives, and releases the association that it calls unknown', async () => {
    const { node, peer, id } = await asTarget();
    const ies = { oldNGRANnodeUEXnAPID: 7, newNGRANnodeUEXnAPID: id };
    expect(await node.run(indicateError, { neighbour: peer.name, cause: UNKNOWN_LOCAL, ies })).toEqual({
      result: 'done',
    });
    expect(await peer.expect('ErrorIndication')).toEqual({ ...ies, cause: UNKNOWN_LOCAL });
    expect(peer.streamKey).toBeDefined();
    await node.expectNothingLeft();
  });

  it('8.4.5.2 refuses a command without cause and diagnostics, or for a stranger', async () => {
    const { node, peer } = await withXnUp();
    expect(await node.run(indicateError, { neighbour: peer.name })).toMatchObject({ code: 'invalid' });
    expect(await node.run(indicateError, { neighbour: 'gnb:001-01:5:22', cause: WRONG_STATE })).toMatchObject({
      code: 'not-found',
    });
    await peer.expectSilence();
  });
});

describe('the allowance of reports', () => {
  const xn = { errorReports: { perSecond: 10, burst: 20 } };

  it('holds for a TNL association across all partitions, refills, and spares the others', async () => {
    const { lab, node, peer } = await withXnUp({ xn });
    const flood = async (): Promise<number> => {
      for (let id = 0; id < 100; id++) {
        peer.sendBytes(NOISE);
        peer.send('TraceStart', { mNGRANnodeUEXnAPID: id, sNGRANnodeUEXnAPID: id });
      }
      return (await peer.drain()).length;
    };
    expect(await flood()).toBe(20);
    expect(await node.heard(errorDetected)).toHaveLength(20);
    expect((await node.totals()).unreportedErrors).toBe(180);
    await lab.advance(500);
    expect(await flood()).toBe(5);
    const other = await lab.peer(node, 10).setUp();
    other.sendBytes(NOISE);
    await other.expect('ErrorIndication');
    await lab.advance(60_000);
    expect(await flood()).toBe(20);
  });

  it('holds back no failure message, and no release', async () => {
    const { node, peer, id } = await asTarget();
    for (let i = 0; i < node.config.xn.errorReports.burst; i++) peer.sendBytes(NOISE);
    await peer.drain();
    peer.send('HandoverRequest', aHandoverRequest(node, { sourceNGRANnodeUEXnAPID: 8, ...stranger('reject') }));
    peer.send('TraceStart', { mNGRANnodeUEXnAPID: 9, sNGRANnodeUEXnAPID: id });
    expect((await peer.drain()).map(({ type }) => type)).toEqual(['HandoverPreparationFailure']);
    await node.expectNothingLeft();
  });
});
