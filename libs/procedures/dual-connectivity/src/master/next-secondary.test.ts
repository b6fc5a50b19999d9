import {
  anAdditionAcknowledge,
  aTunnel,
  dualConnectivityOf,
  EMPTY_CONTAINER,
  masterAdding,
  masterServed,
  type Peer,
  threeSessions,
} from '@xnplane/lab';
import { globalCellId, modifyUe, plmnIdentity, targetCgi, transportAddress } from '@xnplane/ran';
import type { SNodeChangeRequired, TraceActivation } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import {
  addSecondary,
  changeSecondary,
  completeReconfiguration,
  describeAddition,
  modifySecondary,
  reportScgFailure,
  secondaryChanged,
} from '../index.ts';
import { psCellItems } from '../state/exchanges.ts';
import { forwardingOffer } from '../state/offloading.ts';

const cause = { misc: 'unspecified' } as const;
const ueAmbr = (rate: number) => ({ dlUEAMBR: rate, ulUEAMBR: rate });
const sessionAmbr = (rate: number) => ({ downlinkSessionAMBR: rate, uplinkSessionAMBR: rate });
const sessionsWith = (changes: object) => threeSessions().map((session) => ({ ...session, ...changes }));
const offer = forwardingOffer([1, 3], [{ drb: 20, flows: [1, 3], bearer: 'scg', rlcMode: 'rlc-am' }]);

/** A master with the scripted secondary `peer`, and a scripted `target`. */
async function around(served: Awaited<ReturnType<typeof masterAdding>>) {
  const { lab, node, peer, ue, ids } = served;
  const target: Peer = await lab.peer(node, 8).setUp();
  const requireChange = (ies: Partial<SNodeChangeRequired> = {}) => {
    const targetSNGRANnodeID = target.configuration().globalNGRANNodeID;
    peer.send('SNodeChangeRequired', { ...ids, cause, targetSNGRANnodeID, snToMNContainer: EMPTY_CONTAINER, ...ies });
  };
  const modify = async (request: object = {}) => {
    const outcome = node.run(modifySecondary, { ue, ...request });
    const sent = await peer.expect('SNodeModificationRequest');
    peer.send('SNodeModificationRequestAcknowledge', ids);
    await outcome;
    return sent.ueContextInfoSNModRequest;
  };
  const nextAddition = (ies: Partial<SNodeChangeRequired> = {}) => {
    requireChange(ies);
    return target.expect('SNodeAdditionRequest');
  };
  return { ...served, target, requireChange, modify, nextAddition };
}
const stage = async (...given: Parameters<typeof masterServed>) => around(await masterServed(...given));

describe('the bit rates of a secondary', () => {
  it.each([
    ['lowered', 100, undefined, 50],
    ['raised', 4000, undefined, 2000],
    ["lowered below the host's own share", 100, ueAmbr(900), 50],
    ["raised, and the share is the host's own", 4000, ueAmbr(900), 900],
  ])(
    '8.3.1.2, 8.3.3.2 follow the UE-AMBR to this secondary and the next once it is %s',
    async (_, rate, ambr, share) => {
      const { node, ue, modify } = await stage({ ambr }, { ue: { ambr: ueAmbr(1000) } });
      await node.run(modifyUe, { ue, ambr: ueAmbr(rate) });
      await modify();
      expect((await dualConnectivityOf(node, ue)).configuration.ambr).toEqual(ueAmbr(share));

      const other = await stage({ ambr }, { ue: { ambr: ueAmbr(1000) } });
      await other.node.run(modifyUe, { ue: other.ue, ambr: ueAmbr(rate) });
      expect((await other.nextAddition()).sNGRANnodeUEAMBR).toEqual(ueAmbr(share));
    },
  );

  it.each([
    ['whole', undefined, 100, 100],
    ['whole', undefined, 4000, 4000],
    ['split', [1], 100, 50],
  ])('8.3.1.2 give the next secondary the present AMBR of a %s session (case %#)', async (_, flows, rate, share) => {
    const sessions = sessionsWith({ pduSessionAMBR: sessionAmbr(1000) });
    const { node, ue, nextAddition } = await stage({ sessions: [{ session: 1, flows }] }, { ue: { sessions } });
    await node.run(modifyUe, { ue, sessions: sessionsWith({ pduSessionAMBR: sessionAmbr(rate) }) });
    expect((await nextAddition()).pduSessionToBeAddedAddReq[0]?.snPDUSessionAMBR).toEqual(sessionAmbr(share));
  });

  it('8.3.3.2 lower the share of a split session that exceeds its new AMBR', async () => {
    const sessions = [{ session: 1, flows: [1] }];
    const { node, ue, modify } = await stage({ sessions });
    await node.run(modifyUe, { ue, sessions: sessionsWith({ pduSessionAMBR: sessionAmbr(100) }) });
    expect((await modify({ sessions }))?.pduSessionResourceToBeModified).toMatchObject([
      { snPDUSessionAMBR: sessionAmbr(50) },
    ]);
  });
});

describe('the sessions of the next secondary', () => {
  it("8.3.1.2 have the old secondary's offer to forward also where the command names them", async () => {
    const { node, peer, target, ue, ids } = await stage();
    void node.run(changeSecondary, { ue, neighbour: target.name, sessions: [{ session: 1 }] });
    await peer.expect('SNodeModificationRequest');
    peer.send('SNodeModificationRequestAcknowledge', {
      ...ids,
      snToMNContainer: EMPTY_CONTAINER,
      pduSessionDataForwardingSNModResponse: {
        snTerminated: [{ pduSessionId: 1, dataforwardingInfofromSource: offer }],
      },
    });
    expect((await target.expect('SNodeAdditionRequest')).pduSessionToBeAddedAddReq).toMatchObject([
      { snTerminated: { dataforwardinginfofromSource: offer } },
    ]);
  });

  it('8.3.5.2 are those that the host names in a change that the secondary requires', async () => {
    const { node, target, requireChange } = await stage(
      { rrcConfig: EMPTY_CONTAINER },
      { scripted: [describeAddition] },
    );
    requireChange({
      pduSessionSNChangeRequiredList: [{ pduSessionId: 1, snTerminated: { dataforwardinginfofromSource: offer } }],
    });
    const sessions = [{ session: 1 }, { session: 3 }];
    await (await node.asked(describeAddition)).answer({ admit: true, rrcConfig: EMPTY_CONTAINER, sessions });
    expect((await target.expect('SNodeAdditionRequest')).pduSessionToBeAddedAddReq).toMatchObject([
      { pduSessionId: 1, snTerminated: { dataforwardinginfofromSource: offer } },
      { pduSessionId: 3 },
    ]);
  });

  it('8.3.1.2 are offered no flow that the UE has lost, and no DRB without its RLC mode', async () => {
    const { node, ue, nextAddition } = await stage();
    const [first, ...others] = threeSessions();
    const fewer = first && { ...first, qosFlowsToBeSetupList: first.qosFlowsToBeSetupList.slice(0, 2) };
    await node.run(modifyUe, { ue, sessions: [fewer ?? [], others].flat() });
    const withMode = { drbID: 20, qosFlowsList: [{ qfi: 1 }], rlcMode: 'rlc-am' as const };
    const dataforwardinginfofromSource = {
      qosFlowsToBeForwarded: forwardingOffer([1, 2, 3])?.qosFlowsToBeForwarded ?? [],
      sourceDRBtoQoSFlowMapping: [
        { ...withMode, qosFlowsList: [{ qfi: 1 }, { qfi: 3 }] },
        { drbID: 21, qosFlowsList: [{ qfi: 2 }] },
      ],
    };
    const request = await nextAddition({
      pduSessionSNChangeRequiredList: [{ pduSessionId: 1, snTerminated: { dataforwardinginfofromSource } }],
    });
    expect(request.pduSessionToBeAddedAddReq[0]?.snTerminated?.dataforwardinginfofromSource).toEqual({
      ...forwardingOffer([1, 2]),
      sourceDRBtoQoSFlowMapping: [withMode],
    });
  });

  it('8.3.1.2 come with the Security Result of the old secondary', async () => {
    const securityIndication = {
      integrityProtectionIndication: 'preferred',
      confidentialityProtectionIndication: 'required',
    };
    const securityResult = {
      integrityProtectionResult: 'not-performed',
      confidentialityProtectionResult: 'performed',
    } as const;
    const adding = await masterAdding(
      { sessions: [{ session: 1 }] },
      { ue: { sessions: sessionsWith({ securityIndication }) } },
    );
    const admitted = [{ pduSessionId: 1, snTerminated: { dlNGUTNLatNGRAN: aTunnel(1), securityResult } }];
    adding.peer.send(
      'SNodeAdditionRequestAcknowledge',
      anAdditionAcknowledge(adding.request, { pduSessionAdmittedAddedAddReqAck: admitted }),
    );
    await adding.outcome;
    expect((await (await around(adding)).nextAddition()).pduSessionToBeAddedAddReq).toMatchObject([
      { snTerminated: { securityResult } },
    ]);
  });
});

describe('what outlasts a later message', () => {
  it('8.3.5.2 is the Source PSCell ID and SN Mobility Information of a conditional change that is modified without them', async () => {
    const { node, peer, target, ue, requireChange, nextAddition } = await stage();
    const cpc = (cpcIndicator: 'cpc-initiation' | 'cpc-modification') => {
      const targetSNGRANnodeID = target.configuration().globalNGRANNodeID;
      const item = { targetSNGRANnodeID, cpcIndicator, maxNoOfPscells: 2, snToMNContainer: EMPTY_CONTAINER };
      return { cpcInformationRequired: { cpcTargetSnRequiredList: [item] } };
    };
    const sourcePSCellID = globalCellId(peer.cell());
    const request = await nextAddition({ ...cpc('cpc-initiation'), sourcePSCellID, snMobilityInformation: 77 });
    const cpaInformationAck = { candidatePscells: psCellItems([target.cell()]) };
    target.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request, { cpaInformationAck }));
    await peer.expect('SNodeChangeConfirm');
    requireChange(cpc('cpc-modification'));
    const { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID } = await target.expect('SNodeModificationRequest');
    target.send('SNodeModificationRequestAcknowledge', { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID });
    await peer.expect('SNodeChangeConfirm');
    await node.run(completeReconfiguration, { ue, neighbour: target.name });
    await target.drain();
    await node.run(reportScgFailure, { ue, rrcReport: '0800' });
    expect(await target.expect('ScgFailureInformationReport')).toMatchObject({
      sourcePSCellCGI: sourcePSCellID,
      snMobilityInformation: 77,
    });
  });

  it('8.3.1.2, 8.3.3.2 is the additional uplink tunnel that the host has given a split session', async () => {
    const sessions = [{ session: 1, flows: [1] }];
    const ulNGUTNLatUPF = aTunnel(55);
    const { modify, nextAddition } = await stage(
      { sessions, itemIes: [{ session: 1, ies: { ulNGUTNLatUPF } }] },
      { ue: { sessions: sessionsWith({ additionalULNGUTNLatUPFList: [{ additionalULNGUTNLatUPF: ulNGUTNLatUPF }] }) } },
    );
    expect((await modify({ sessions }))?.pduSessionResourceToBeModified).toEqual([
      { pduSessionId: 1, snTerminated: {} },
    ]);
    expect((await nextAddition()).pduSessionToBeAddedAddReq).toMatchObject([{ snTerminated: { ulNGUTNLatUPF } }]);
  });

  it.each([
    [undefined, 9],
    [8, 8],
  ])(
    "8.3.1.2 is the host's own value of an IE of the context, unless that has changed since (to %s)",
    async (later, expected) => {
      const { node, ue, modify, nextAddition } = await stage(
        { ies: { indexToRatFrequSelectionPriority: 9 } },
        { ue: { stored: { indexToRatFrequencySelectionPriority: 7 } } },
      );
      const mobilityRestrictionList = {
        servingPLMN: plmnIdentity('001-01'),
        equivalentPLMNs: [plmnIdentity('002-02')],
      };
      await modify({ ies: { mobilityRestrictionList } });
      if (later) await node.run(modifyUe, { ue, stored: { indexToRatFrequencySelectionPriority: later } });
      expect(await nextAddition()).toMatchObject({
        indexToRatFrequSelectionPriority: expected,
        mobilityRestrictionList,
      });
    },
  );

  it('8.3.1.2 is no slice bit rate that the context has forgotten', async () => {
    const ueSliceMaximumBitRateList = [{ sNSSAI: { sst: 1 }, dlUESliceMBR: 100, ulUESliceMBR: 100 }];
    const { node, ue, nextAddition } = await stage({}, { ue: { stored: { ueSliceMaximumBitRateList } } });
    await node.run(modifyUe, { ue, forget: ['ueSliceMaximumBitRateList'] });
    expect((await nextAddition()).sNGRANnodeUESliceMBR).toBeUndefined();
  });
});

describe('a session that changes at the secondary', () => {
  it('8.3.3.2 may have the default DRB there once it is no longer split', async () => {
    const { request, modify } = await stage({ sessions: [{ session: 1, flows: [1] }] });
    expect(request.pduSessionToBeAddedAddReq).toMatchObject([{ snTerminated: { defaultDRBAllowed: 'false' } }]);
    expect((await modify({ sessions: [{ session: 1 }] }))?.pduSessionResourceToBeModified).toMatchObject([
      { snTerminated: { defaultDRBAllowed: 'true' } },
    ]);
  });

  it('8.3.4.2 is released for a user plane error also if the master terminates it', async () => {
    const { node, peer, ue, ids } = await stage();
    const pduSessionsListToBeReleasedUPError = [
      { pduSessionId: 2, userPlaneErrorIndicator: 'gtpu-error-indication-received' as const },
    ];
    peer.send('SNodeModificationRequired', { ...ids, cause, pduSessionsListToBeReleasedUPError });
    await peer.expect('SNodeModificationConfirm');
    expect((await dualConnectivityOf(node, ue)).configuration.sessions).toMatchObject([{ session: 1 }]);
  });
});

describe("a trace in the host's own IEs", () => {
  const aTrace = (reference: number): TraceActivation => ({
    ngRanTraceID: Uint8Array.of(0, 0xf1, 0x10, 0, 0, reference, 0, 1),
    interfacesToTrace: 0x40,
    traceDepth: 'minimum',
    traceCollAddress: transportAddress('127.0.0.1'),
  });

  it("8.3.1.2 does not keep the UE's own from the secondary, and both go to the next", async () => {
    const adding = await masterAdding(
      { ies: { traceActivation: aTrace(2) } },
      { ue: { stored: { traceActivation: aTrace(1) } } },
    );
    adding.peer.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(adding.request));
    expect((await adding.peer.expect('TraceStart')).traceActivation).toEqual(aTrace(1));
    await adding.outcome;
    const { target, nextAddition } = await around(adding);
    const request = await nextAddition();
    expect(request.traceActivation).toEqual(aTrace(1));
    target.send('SNodeAdditionRequestAcknowledge', anAdditionAcknowledge(request));
    expect((await target.expect('TraceStart')).traceActivation).toEqual(aTrace(2));
  });
});

describe('the LTM candidates of a secondary', () => {
  const csi = (id: number) => ({
    csiResourceConfiguration: { csiResourceConfigurationToAddModList: Uint8Array.of(id) },
  });

  /** `target` is prepared with the CSI resources 1 and a mapping, and `third` is not prepared yet. */
  async function withCandidate() {
    const served = await stage();
    const { lab, node, peer, target, requireChange } = served;
    const third: Peer = await lab.peer(node, 7).setUp();
    const modified = async (candidate: Peer) => {
      const request = await candidate.expect('SNodeModificationRequest');
      const { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID } = request;
      candidate.send('SNodeModificationRequestAcknowledge', { mNGRANnodeUEXnAPID, sNGRANnodeUEXnAPID });
      return request.ltmpsCellInformationUpdateReq;
    };
    const cellsAt = (candidate: Peer) => psCellItems([candidate.cell(1), candidate.cell(2)]);
    const prepare = async (candidate: Peer, shared: object) => {
      const item = {
        sNGRANnodeID: candidate.configuration().globalNGRANNodeID,
        maxNrofPSCellsToPrepare: 2,
        snToMNContainer: EMPTY_CONTAINER,
        suggestedLTMCandidatePSCellList: cellsAt(candidate),
      };
      const ltm = { ltmRequestIndication: 'request' as const, multipleSNChangeRequiredList: [item], ...shared };
      requireChange({ ltmpsCellInformationChangeRequired: ltm });
      const request = await candidate.expect('SNodeAdditionRequest');
      const ltmCandidatePSCellPreparedList = cellsAt(candidate).map((cell) => ({ ...cell, ltmNoSecurityChangeID: 1 }));
      candidate.send(
        'SNodeAdditionRequestAcknowledge',
        anAdditionAcknowledge(request, { ltmpsCellInformationAddReqAck: { ltmCandidatePSCellPreparedList } }),
      );
      await modified(candidate);
      await peer.expect('SNodeChangeConfirm');
      return request.ltmpsCellInformationAddReq;
    };
    const ltmConfigurationIDMappingList = cellsAt(third).map(({ pscellId }, index) => ({
      ltmCellID: pscellId,
      ltmConfigurationID: index + 1,
    }));
    const shared = { ...csi(1), ltmConfigurationIDMappingList };
    await prepare(target, shared);
    return { ...served, third, shared, prepare, modified };
  }

  it('8.3.5.2 get the CSI resources and the id mapping of an earlier request, if theirs has none', async () => {
    const { target, third, shared, prepare } = await withCandidate();
    expect(await prepare(third, {})).toMatchObject(shared);
    await target.expectSilence();
  });

  it("8.3.5.2 get them also where the master's host adds the candidate", async () => {
    const { node, ue, third, shared } = await withCandidate();
    void node.run(addSecondary, { ue, neighbour: third.name, conditional: { kind: 'ltm', cells: [third.cell()] } });
    expect((await third.expect('SNodeAdditionRequest')).ltmpsCellInformationAddReq).toMatchObject(shared);
  });

  it('8.3.5.2 get new CSI resources from a request that names only another candidate', async () => {
    const { peer, target, third, prepare, modified } = await withCandidate();
    await prepare(third, csi(2));
    expect(await modified(target)).toMatchObject(csi(2));
    await peer.expectSilence();
  });

  it("8.3.1.2, 8.3.3.2 show the master's host what they acknowledge, though it has no command under way", async () => {
    const { node, target } = await withCandidate();
    const heard = (await node.heard(secondaryChanged)).find(({ neighbour }) => neighbour === target.name);
    expect(heard?.acknowledges).toMatchObject([{ ltmpsCellInformationAddReqAck: {} }, { sNGRANnodeUEXnAPID: 70 }]);
  });

  it('8.6.3.2 have the cell of the switch as their PSCell', async () => {
    const { node, peer, target, ue, ids } = await withCandidate();
    peer.send('CellSwitchNotification', {
      sourceNGRANnodeUEXnAPID: ids.sNGRANnodeUEXnAPID,
      targetNGRANnodeUEXnAPID: ids.mNGRANnodeUEXnAPID,
      targetCellGlobalID: targetCgi(target.cell(2)),
    });
    await target.expect('CellSwitchNotification');
    expect((await dualConnectivityOf(node, ue, target.name)).configuration.psCell).toBe(target.cell(2));
  });
});
