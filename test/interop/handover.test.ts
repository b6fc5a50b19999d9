/** Handovers with OCUDU and OpenAirInterface, from the PDUs that their own code wrote. */
import { bitString, toHex } from '@xnplane/aper';
import { resetInterface } from '@xnplane/global';
import {
  admitHandover,
  cancelHandover,
  describeHandover,
  executeHandover,
  handOver,
  handoverEnded,
  handoverSucceeded,
  prepareConditionalHandover,
  reportArrival,
  statusTransferred,
} from '@xnplane/mobility';
import { getUe } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import type { HandoverRequestAcknowledge } from '@xnplane/xnap';
import { describe, expect, it, vi } from 'vitest';
import { scratchFolder } from '../cli.ts';
import { type NodeUnderTest, startNode } from './node.ts';
import { OAI, OCUDU, recordedIes, type Stack } from './stacks.ts';
import { StandIn } from './stand-in.ts';

const folder = scratchFolder();

interface Bench extends NodeUnderTest {
  readonly stack: Stack;
  readonly peer: StandIn;
}

const COUNT = { pdcpSn18bits: { countValue: { pdcpSN18: 9, hfnPDCPSN18: 1 } } };
const DRBS = [{ drbID: 1, pdcpStatusTransferUL: COUNT, pdcpStatusTransferDL: COUNT }];

/** IEs that the stacks drop, and that a host may well give: an optional one, one of Release 19, and a later value. */
const UNWELCOME = {
  maskedIMEISV: '0123456789abcdef',
  earlySyncInformationRequest: { earlySyncConfigurationRequest: 'true' },
  traceActivation: {
    ngRanTraceID: '00f1100000010001',
    interfacesToTrace: 0x80,
    traceDepth: 'minimumOnlyVendorSpecificTraceRecord',
    traceCollAddress: { bytes: '7f000001', length: 32 },
  },
};

/** Xn is up, and the profile is given by the neighbour's name only. */
async function withXnUp(stack: Stack, dialler: 'node' | 'stack', changes: Partial<ConfigInput> = {}): Promise<Bench> {
  const peer = new StandIn(stack);
  const neighbours = [{ name: stack.name, profile: stack.profile, cells: [stack.cell] }];
  if (dialler === 'node') peer.open();
  const node = await startNode(folder, {
    ...changes,
    xn: { neighbours, peers: dialler === 'node' ? [peer.address] : [] },
  });
  if (dialler === 'node') {
    await peer.expect('XnSetupRequest');
    await peer.replay('XnSetupResponse');
  } else {
    peer.open(node.udpPort);
    await peer.replay('XnSetupRequest');
    await peer.expect('XnSetupResponse');
  }
  await vi.waitUntil(() => node.log.some(({ message }) => message === 'neighbourUp'), 20_000);
  return { ...node, stack, peer };
}

/** Plays the gNB-CU over gRPC. As its RRC container it gives one that the stack's own RRC wrote. */
function attachHost({ stack, client }: Bench): void {
  const answers: Readonly<Record<string, object>> = {
    [describeHandover.name]: { rrcContext: '0000', ies: UNWELCOME },
    [admitHandover.name]: {
      admit: true,
      rrcCommand: recordedIes(stack, 'HandoverRequestAcknowledge').target2SourceNGRANnodeTranspContainer,
    },
    [executeHandover.name]: { drbs: DRBS },
  };
  client.listen((event) => {
    if (event.kind === 'question') void client.decide(event.question, answers[event.name]);
    else if (event.name === statusTransferred.name)
      void client.run(reportArrival, { ue: (event.payload as { ue: string }).ue });
  });
}

function idsOf({ sourceNGRANnodeUEXnAPID, targetNGRANnodeUEXnAPID }: HandoverRequestAcknowledge) {
  return {
    sourceNGRANnodeUEXnAPID: sourceNGRANnodeUEXnAPID ?? -1,
    targetNGRANnodeUEXnAPID: targetNGRANnodeUEXnAPID ?? -1,
  };
}

/** Gives the name of the UE that has come. */
async function handIn({ peer, actor }: Bench): Promise<string> {
  await peer.replay('HandoverRequest');
  const acknowledge = await peer.expect('HandoverRequestAcknowledge');
  expect(acknowledge.pduSessionResourcesAdmittedList).toMatchObject([{ pduSessionId: 1 }]);
  await peer.replay('SNStatusTransfer', idsOf(acknowledge));
  expect(await peer.expect('UEContextRelease')).toEqual(idsOf(acknowledge));
  const { ue, outcome } = await actor.hear(handoverEnded, ({ role }) => role === 'target');
  expect(outcome.result).toBe('completed');
  expect(await actor.run(getUe, { ue })).toMatchObject({ context: { state: 'connected', cell: actor.cell(1) } });
  return ue;
}

async function handOut({ peer, actor, stack }: Bench, ue: string) {
  const outcome = actor.run(handOver, { ue, cell: stack.cellName });
  const request = await peer.expect('HandoverRequest');
  const { sourceNGRANnodeUEXnAPID } = request;
  await peer.replay('HandoverRequestAcknowledge', { sourceNGRANnodeUEXnAPID });
  const { targetNGRANnodeUEXnAPID } = recordedIes(stack, 'HandoverRequestAcknowledge');
  expect(await peer.expect('SNStatusTransfer')).toMatchObject({ sourceNGRANnodeUEXnAPID, targetNGRANnodeUEXnAPID });
  await peer.replay('UEContextRelease', { sourceNGRANnodeUEXnAPID });
  expect(await outcome).toMatchObject({ result: 'completed' });
  expect(await actor.run(getUe, { ue })).toMatchObject({ result: 'rejected', code: 'not-found' });
  return request;
}

describe.each([OCUDU, OAI])('$profile', (stack) => {
  it('8.2.1 dials us and hands a UE over, and the simulated host hands it back', async () => {
    const bench = await withXnUp(stack, 'stack');
    const { ueContextInfoHORequest: sent } = await handOut(bench, await handIn(bench));
    const { ueContextInfoHORequest: received } = recordedIes(stack, 'HandoverRequest');
    expect(sent.ueSecurityCapabilities).toEqual(received.ueSecurityCapabilities);
    expect(sent.ngCUEReference).toBe(received.ngCUEReference);
  });

  it('8.2.1 is dialled, and hands over both ways with an outside host, whose further IEs it is spared', async () => {
    const bench = await withXnUp(stack, 'node', { host: 'grpc' });
    attachHost(bench);
    const request = await handOut(bench, await bench.actor.addUe('ours'));
    expect(request.maskedIMEISV !== undefined).toBe(stack === OCUDU);
    await handIn(bench);
  });

  it('8.4.4 is sent no Reset, and the log says at start and at Xn Setup what the profile cannot cover', async () => {
    const { actor, log } = await withXnUp(stack, 'stack');
    expect(await actor.run(resetInterface, { neighbour: stack.name })).toMatchObject({ result: 'completed' });
    const codes = stack === OCUDU ? ['keys-differ', 'host-timer'] : ['node-id-width', 'must-dial'];
    const expected = [...codes, ...codes].map((code) => ({ level: 'warn', neighbour: stack.name, code }));
    await vi.waitFor(() => expect(log.filter(({ message }) => message === 'profileWarning')).toMatchObject(expected));
  });
});

describe('ocudu', () => {
  it('8.2.1.3 refuses a handover, and 8.2.3 cancels one without our id', async () => {
    const { peer, actor } = await withXnUp(OCUDU, 'stack');
    const outcome = actor.run(handOver, { ue: await actor.addUe('ours'), cell: OCUDU.cellName });
    const { sourceNGRANnodeUEXnAPID, ueContextInfoHORequest } = await peer.expect('HandoverRequest');
    // Algorithms 1 and 2, as NGAP writes them.
    expect(ueContextInfoHORequest.ueSecurityCapabilities.nrEncyptionAlgorithms).toEqual(bitString(0xc000, 16));
    await peer.replay('HandoverPreparationFailure', { sourceNGRANnodeUEXnAPID });
    expect(await outcome).toMatchObject({
      result: 'refused',
      cause: { misc: 'not-enough-user-plane-processing-resources' },
    });

    await peer.replay('HandoverRequest', { sourceNGRANnodeUEXnAPID: 4 });
    await peer.expect('HandoverRequestAcknowledge');
    await peer.replay('HandoverCancel');
    const ended = await actor.hear(handoverEnded, ({ role }) => role === 'target');
    expect(ended.outcome).toMatchObject({ result: 'cancelled', cause: { radioNetwork: 'tXnRELOCprep-expiry' } });
  });

  it('8.2.8 prepares a conditional handover to us, gets a bare container, and 8.2.3 cancels another', async () => {
    const bench = await withXnUp(OCUDU, 'stack', { host: 'grpc' });
    const { peer, actor, client } = bench;
    const command = recordedIes(OCUDU, 'HandoverRequestAcknowledge').target2SourceNGRANnodeTranspContainer;
    const asked: string[] = [];
    client.listen((event) => {
      if (event.kind !== 'question') return;
      asked.push((event.payload as { ue: string }).ue);
      void client.decide(event.question, { admit: true, rrcCommand: command });
    });

    await peer.replay('HandoverRequest', {}, 1);
    const acknowledge = await peer.expect('HandoverRequestAcknowledge');
    // The HandoverCommand has four bits and a length of two octets ahead of the RRCReconfiguration, which is aligned to neither.
    const bare = acknowledge.target2SourceNGRANnodeTranspContainer ?? new Uint8Array();
    expect(toHex(command ?? new Uint8Array()).slice(5, -1)).toBe(toHex(bare));
    await actor.expect('done', actor.run(reportArrival, { ue: asked[0] ?? '' }));
    expect(await peer.expect('HandoverSuccess')).toMatchObject(idsOf(acknowledge));
    await peer.replay('SNStatusTransfer', idsOf(acknowledge));
    await peer.expect('UEContextRelease');
    expect((await actor.hear(handoverEnded)).outcome.result).toBe('completed');

    await peer.replay('HandoverRequest', { sourceNGRANnodeUEXnAPID: 6 }, 1);
    await peer.replay('HandoverCancel', idsOf(await peer.expect('HandoverRequestAcknowledge')), 1);
    expect((await actor.hear(handoverEnded)).outcome.result).toBe('cancelled');
  });

  it('8.2.8 is the candidate of our conditional handover, once cancelled and once chosen', async () => {
    const { peer, actor } = await withXnUp(OCUDU, 'node');
    const ue = await actor.addUe('ours');
    const prepare = async (): Promise<{ sourceNGRANnodeUEXnAPID: number; targetNGRANnodeUEXnAPID: number }> => {
      const prepared = actor.run(prepareConditionalHandover, { ue, cell: OCUDU.cellName });
      const { sourceNGRANnodeUEXnAPID } = await peer.expect('HandoverRequest');
      await peer.replay('HandoverRequestAcknowledge', { sourceNGRANnodeUEXnAPID }, 1);
      await actor.expect('prepared', prepared);
      return { sourceNGRANnodeUEXnAPID, targetNGRANnodeUEXnAPID: 3 };
    };
    const cancelled = await prepare();
    await actor.run(cancelHandover, { ue });
    expect(await peer.expect('HandoverCancel')).toMatchObject({
      sourceNGRANnodeUEXnAPID: cancelled.sourceNGRANnodeUEXnAPID,
    });
    expect((await actor.hear(handoverEnded)).outcome.result).toBe('cancelled');

    const ids = await prepare();
    await peer.replay('HandoverSuccess', ids);
    await actor.hear(handoverSucceeded);
    expect(await peer.expect('SNStatusTransfer')).toMatchObject(ids);
    await peer.replay('UEContextRelease', ids);
    expect((await actor.hear(handoverEnded)).outcome.result).toBe('completed');
  });
});
