import { Lab } from '@xnplane/lab';
import { keyForTarget, modifyUe, ownNodeId, releaseUe, type UeContext, ueReleased } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { sampleConfig, sampleFlow, sampleMacI, sampleSession, type UeRegistration } from '@xnplane/simulated-gnb';
import type { MessageName, Messages } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import type { z } from 'zod';
import {
  admitRetrieval,
  admitSmallData,
  concludeSmallData,
  decideRetrieval,
  forwardingAddressesIndicated,
  prepareConditionalHandover,
  reportArrival,
  requestSmallDataTermination,
  retrievalConfirmed,
  retrievalEnded,
  retrieveUeContext,
  smallDataStarted,
  smallDataTransferred,
  statusTransferred,
  transferSmallData,
  transferStatus,
} from '../index.ts';

type Retrieve = Partial<z.input<typeof retrieveUeContext.input>>;

interface Setting {
  readonly old?: Partial<ConfigInput>;
  readonly new?: Partial<ConfigInput>;
  readonly scripted?: readonly { readonly name: string }[];
  readonly context?: Partial<UeRegistration>;
  readonly connected?: boolean;
}

const ue = 'ue1';
const cause = { misc: 'unspecified' } as const;
const NOT_RELOCATED = { radioNetwork: 'non-relocation-of-context' };
const NEW_CELL = { rat: 'nr', pci: 21, arfcn: 632628 } as const;
const SMALL_DATA: Retrieve = {
  resume: { iRnti: 77, smallData: true },
  ies: { sdtSupportRequest: { sdtindicator: 'true', sdtAssistantInfo: 'multiple-packets' } },
};

/** The UE has C-RNTI 5 at the old node A, and unless `connected` I-RNTI 77. It turns up at B. */
async function stage({ scripted, context, connected, ...configs }: Setting = {}) {
  const lab = new Lab();
  const [a, b] = [
    await lab.node(1, configs.old, { scripted: scripted ?? [] }),
    await lab.node(2, configs.new, { scripted: scripted ?? [] }),
  ];
  const cable = await lab.connect(a, b);
  await a.addUe({ ue, cRnti: 5, ...context });
  if (!connected) await a.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: 77, shortIRnti: 7 } });
  const before = (await a.ues())[0] as UeContext;
  const identity = connected ? { reestablishment: { cRnti: 5, pci: 11 } } : { resume: { iRnti: 77 } };
  const given = { ue, neighbour: a.name, cell: b.cell(), cRnti: 6, macI: sampleMacI(a.config, ue, 5, b.cell()) };
  const retrieve = (changes: Retrieve = {}) => b.run(retrieveUeContext, { ...given, ...identity, ...changes });
  const sent = async <Name extends MessageName>(type: Name) => {
    await lab.settle();
    return cable.sent.findLast(({ pdu }) => pdu.type === type)?.pdu.ies as Messages[Name] | undefined;
  };
  const expectUnchanged = async () => {
    await a.expectNothingLeft(ue);
    await b.expectNothingLeft();
    expect(await a.ues()).toEqual([before]);
  };
  return { lab, a, b, cable, before, macI: given.macI, retrieve, sent, expectUnchanged, timers: a.config.timersMs };
}

describe('Retrieve UE Context', () => {
  it.each([{ iRnti: 77 }, { shortIRnti: 7 }])(
    '8.2.4.2, 8.2.6.2, 8.2.7.2 moves a UE that resumes with %o',
    async (resume) => {
      const { a, b, cable, before, retrieve } = await stage();
      expect(await retrieve({ resume })).toMatchObject({ result: 'retrieved', forwarding: [{ pduSessionID: 1 }] });
      expect(await a.heard(forwardingAddressesIndicated)).toMatchObject([{ ue, sessions: [{ pduSessionID: 1 }] }]);
      await b.run(reportArrival, { ue });
      expect(await a.heard(ueReleased)).toEqual([{ ue, reason: 'retrieved' }]);
      expect(cable.ladder()).toEqual([
        'RetrieveUEContextRequest',
        'RetrieveUEContextResponse',
        'XnUAddressIndication',
        'UEContextRelease',
      ]);
      const key = keyForTarget(before.security, NEW_CELL).keyNGRANStar;
      expect(await b.ues()).toMatchObject([
        { state: 'connected', cRnti: 6, sessions: before.sessions, security: { key } },
      ]);
      await a.expectNothingLeft();
      await b.expectNothingLeft(ue);
      expect(a.records().filter((record) => record.startsWith('ue-by-rnti'))).toEqual([]);
    },
  );

  it('8.2.4.2, 8.2.2.2 tells two UEs of one C-RNTI and PCI apart by the MAC-I, and sends status and history', async () => {
    const cells = sampleConfig(1).cells.map((cell) => ({ ...cell, pci: 11 }));
    const { a, b, retrieve } = await stage({ connected: true, old: { cells, security: { integrity: ['nia1'] } } });
    await a.addUe({ ue: 'ue2', cell: a.cell(2), cRnti: 5 });
    await retrieve({ macI: sampleMacI(a.config, 'ue2', 5, b.cell()) });
    expect(await b.heard(statusTransferred)).toMatchObject([{ ue, during: 'retrieval' }]);
    await b.run(reportArrival, { ue });
    expect((await b.ues())[0]?.history).toHaveLength(1);
    await a.expectNothingLeft(ue);
  });

  it.each([true, false])(
    '8.2.7.2 waits for the status of a re-establishment, but not for ever (it comes: %s)',
    async (comes) => {
      const { lab, a, b, retrieve, sent } = await stage({ connected: true, scripted: [forwardingAddressesIndicated] });
      await retrieve();
      await b.run(reportArrival, { ue });
      expect(await sent('UEContextRelease')).toBeUndefined();
      const status = { pdcpSn12bits: { countValue: { pdcpSN12: 5, hfnPDCPSN12: 1 } } };
      if (comes)
        await a.run(transferStatus, {
          ue,
          drbs: [{ drbID: 1, pdcpStatusTransferUL: status, pdcpStatusTransferDL: status }],
        });
      else await lab.advance(b.config.mobility.statusMs);
      await a.expectNothingLeft();
      await b.expectNothingLeft(ue);
    },
  );

  it('5.2 cancels what was prepared for a UE that re-establishes, but only once it is verified', async () => {
    const { a, b, macI, retrieve, sent } = await stage({ connected: true });
    await a.run(prepareConditionalHandover, { ue, cell: b.cell(2) });
    await retrieve({ macI: macI ^ 1 });
    expect(await sent('HandoverCancel')).toBeUndefined();
    await retrieve();
    await b.run(reportArrival, { ue });
    await a.expectNothingLeft();
    await b.expectNothingLeft(ue);
  });

  it.each<[string, Retrieve, string]>([
    ['an unknown I-RNTI', { resume: { iRnti: 7 } }, 'ue-context-id-not-known'],
    [
      'the C-RNTI of an inactive UE',
      { resume: undefined, reestablishment: { cRnti: 5, pci: 11 } },
      'ue-context-id-not-known',
    ],
    ['a MAC-I for another cell', { cell: 'nr:001-01:32770' }, 'cP-integrity-protection-failure'],
  ])('8.2.4.3 refuses %s', async (_, changes, radioNetwork) => {
    const { a, retrieve, expectUnchanged } = await stage();
    expect(await retrieve(changes)).toEqual({ result: 'refused', cause: { radioNetwork } });
    expect(await a.heard(retrievalEnded)).toEqual([]);
    await expectUnchanged();
  });

  it.each<[string, Setting, z.input<typeof decideRetrieval.answer> | undefined, object]>([
    ['refuses', {}, { decision: 'refuse', cause }, cause],
    ['is late', {}, undefined, { misc: 'control-processing-overload' }],
    ['anchors small data that was not asked for', {}, { decision: 'small-data', srb1: '0000' }, NOT_RELOCATED],
    ['keeps a UE that re-establishes', { connected: true }, { decision: 'keep', rrcRelease: '00' }, NOT_RELOCATED],
    [
      'relocates a UE without a session',
      { context: { sessions: [] } },
      { decision: 'relocate', rrcContext: '00' },
      NOT_RELOCATED,
    ],
  ])('8.2.4.3 fails when the host %s', async (_, setting, answer, expected) => {
    const { lab, a, retrieve, expectUnchanged, timers } = await stage({ ...setting, scripted: [decideRetrieval] });
    const outcome = retrieve();
    if (answer) await (await a.asked(decideRetrieval)).answer(answer);
    await lab.advance(timers.host);
    expect(await outcome).toEqual({ result: 'refused', cause: expected });
    await expectUnchanged();
  });

  it('8.2.4.3 fails when the UE is released while the host decides', async () => {
    const { a, retrieve } = await stage({ scripted: [decideRetrieval] });
    const outcome = retrieve();
    const question = await a.asked(decideRetrieval);
    await a.run(releaseUe, { ue });
    await question.answer({ decision: 'relocate', rrcContext: '00' });
    expect(await outcome).toMatchObject({ cause: { radioNetwork: 'ue-context-id-not-known' } });
    await a.expectNothingLeft();
  });

  it('8.2.4.3 keeps the context in an RNA update, stores the access, and takes that MAC-I no second time', async () => {
    const { a, b, before, retrieve } = await stage();
    const resume = { iRnti: 77, rnaUpdate: true };
    expect(await retrieve({ resume })).toEqual({
      result: 'refused',
      cause: NOT_RELOCATED,
      rrcRelease: expect.any(Uint8Array),
    });
    expect((await a.ues())[0]).toMatchObject({
      suspension: { iRnti: 77, lastAccess: { cRnti: 6, pci: 21 } },
      security: { key: keyForTarget(before.security, NEW_CELL).keyNGRANStar },
    });
    expect(await retrieve({ resume })).toMatchObject({ cause: { radioNetwork: 'cP-integrity-protection-failure' } });
    await a.expectNothingLeft(ue);
    await b.expectNothingLeft();
  });

  it('8.2.4.3 finds a kept UE by its new I-RNTI, and removes one that it sends to idle', async () => {
    const { a, retrieve } = await stage({ scripted: [decideRetrieval] });
    const kept = retrieve();
    await (await a.asked(decideRetrieval)).answer({ decision: 'keep', rrcRelease: '01', suspension: { iRnti: 78 } });
    await kept;
    expect(await retrieve()).toMatchObject({ cause: { radioNetwork: 'ue-context-id-not-known' } });
    const released = retrieve({ resume: { iRnti: 78 } });
    await (await a.asked(decideRetrieval)).answer({ decision: 'release', rrcRelease: '02' });
    expect(await released).toMatchObject({ result: 'refused', rrcRelease: Uint8Array.of(2) });
    await a.expectNothingLeft();
  });

  it('8.2.4 times out, and a late response leaves the context at the old node', async () => {
    const { lab, b, cable, retrieve, expectUnchanged, timers } = await stage();
    cable.hold();
    const outcome = retrieve();
    expect(await retrieve()).toMatchObject({ code: 'already-exists' });
    cable.deliverFrom(b);
    await lab.advance(timers.response);
    expect(await outcome).toEqual({ result: 'timed-out' });
    cable.release();
    await expectUnchanged();
  });

  it.each(['never comes', 'resumes at the old node', 'loses its link'])(
    'keeps the old context of a UE that %s',
    async (how) => {
      const { lab, a, b, cable, retrieve, timers } = await stage();
      await retrieve();
      if (how === 'loses its link') cable.cut();
      if (how === 'resumes at the old node') await a.run(modifyUe, { ue, state: 'connected' });
      if (how === 'never comes') await lab.advance(timers.relocOverall);
      await a.expectNothingLeft(ue);
      await lab.advance(timers.relocOverall);
      await b.expectNothingLeft();
    },
  );

  it.each<[string, Setting, string]>([
    ['algorithm', { new: { security: { integrity: ['nia3'] } } }, 'not-admitted'],
    ['slice', { new: { trackingAreas: [{ tac: 1, slices: [{ sst: 3 }] }] } }, 'not-admitted'],
    ['capacity', { new: { capacity: { ues: 0 } } }, 'not-admitted'],
    ['host', { scripted: [admitRetrieval] }, 'host-late'],
  ])('8.2.4.2 leaves the context with the old node when the new one lacks the %s', async (_, setting, result) => {
    const { lab, retrieve, expectUnchanged, timers } = await stage(setting);
    const outcome = retrieve();
    await lab.advance(timers.relocOverall);
    expect(await outcome).toMatchObject({ result });
    await expectUnchanged();
  });

  it('8.2.6.2 gives addresses for the admitted sessions only, and reports PDU Set handling', async () => {
    const { qosFlowLevelQoSParameters: qos } = sampleFlow(1);
    const flow = {
      qfi: 1,
      qosFlowLevelQoSParameters: { ...qos, dlpduSetInformationMarkingSupportIndication: 'true' as const },
    };
    const sessions = [sampleSession(1), sampleSession(2, { qosFlowsToBeSetupList: [flow] })];
    const setting = { context: { sessions }, new: { mobility: { pduSetHandling: true } }, scripted: [admitRetrieval] };
    const { b, retrieve, sent } = await stage(setting);
    void retrieve();
    await (await b.asked(admitRetrieval)).answer({ admit: true, refusals: [{ session: 1, cause }] });
    expect(await sent('XnUAddressIndication')).toMatchObject({
      xnUAddressInfoperPDUSessionList: [{ pduSessionID: 2 }],
      pduSetbasedHandlingIndicator: 'supported',
    });
  });

  it('8.2.6.2 marks an indication that is for MBS only, and its list of sessions is ignored', async () => {
    const { a, b, retrieve } = await stage({ scripted: [admitRetrieval] });
    void retrieve();
    const ies = { mbsSessionInformationResponseList: [{ mbsSessionID: { tmgi: 1 } }] };
    await (await b.asked(admitRetrieval)).answer({ admit: true, forwarding: [], ies });
    expect(await a.heard(forwardingAddressesIndicated)).toMatchObject([
      { sessions: [], indication: { ...ies, mbsDataForwardingIndicator: 'mbs-only' } },
    ]);
  });

  it('8.2.4.2 moves an IAB node without a session', async () => {
    const { b, retrieve } = await stage({ context: { sessions: [], stored: { iabNodeIndication: 'true' } } });
    expect(await retrieve()).toMatchObject({ result: 'retrieved', forwarding: [] });
    expect(await b.ues()).toMatchObject([{ sessions: [] }]);
  });

  it.each([true, false])(
    '8.2.12.2 confirms on arrival whether the secondary node is kept (%s)',
    async (secondaryKept) => {
      const { a, b, retrieve } = await stage({ scripted: [decideRetrieval] });
      void retrieve();
      const ueContextRefAtSNHORequest = { globalNGRANNodeID: ownNodeId(sampleConfig(3)), snNGRANnodeUEXnAPID: 4 };
      await (await a.asked(decideRetrieval)).answer({
        decision: 'relocate',
        rrcContext: '00',
        ies: { ueContextRefAtSNHORequest },
      });
      await b.run(reportArrival, { ue, secondaryKept });
      expect(await a.heard(retrievalConfirmed)).toEqual([{ ue, secondaryKept }]);
      await a.expectNothingLeft();
    },
  );

  it.each<Retrieve>([{ resume: undefined }, { resume: {} }, { reestablishment: { cRnti: 1, pci: 1 } }, { ue: 'xn-1' }])(
    'rejects a command with %o',
    async (changes) => {
      const { retrieve, expectUnchanged } = await stage();
      expect(await retrieve(changes)).toMatchObject({ result: 'rejected', code: 'invalid' });
      await expectUnchanged();
    },
  );
});

describe('small data without relocation', () => {
  it('8.2.13.2, 8.3.9.2 exchanges tunnels, and relays RRC both ways until the old node ends it', async () => {
    const { a, b, retrieve } = await stage();
    expect(await retrieve(SMALL_DATA)).toMatchObject({ result: 'small-data' });
    const tunnel = { gtpTunnel: expect.anything() };
    expect(await a.heard(smallDataStarted)).toMatchObject([
      {
        transfer: { sdtPartialUEContextInfo: { drbsToBeSetup: [{ drbID: 1, sNssai: { sst: 1 }, ulTNLInfo: tunnel }] } },
        acknowledge: { sdtDataForwardingDRBList: [{ drbID: 1, dlTNLInfo: tunnel }] },
      },
    ]);
    await b.run(transferSmallData, { ue, rrcContainer: '01' });
    await a.run(transferSmallData, { ue, rrcContainer: '02' });
    expect(await a.heard(smallDataTransferred)).toEqual([{ ue, rrcContainer: Uint8Array.of(1) }]);
    expect(await b.heard(smallDataTransferred)).toEqual([{ ue, rrcContainer: Uint8Array.of(2) }]);
    await a.run(concludeSmallData, { ue, answer: { decision: 'keep', rrcRelease: '03' } });
    expect(await b.heard(retrievalEnded)).toMatchObject([
      { outcome: { cause: NOT_RELOCATED, rrcRelease: Uint8Array.of(3) } },
    ]);
    await a.expectNothingLeft(ue);
    await b.expectNothingLeft();
    expect(await a.run(transferSmallData, { ue, rrcContainer: '02' })).toMatchObject({ code: 'wrong-state' });
  });

  it('8.2.12.2 relocates the context when the new node finds the volume too large', async () => {
    const { a, b, retrieve } = await stage();
    await retrieve(SMALL_DATA);
    await b.run(requestSmallDataTermination, { ue, reason: 'large-sdt-volume-from-BSR' });
    expect(await b.ues()).toMatchObject([{ state: 'expected' }]);
    await b.run(reportArrival, { ue });
    await a.expectNothingLeft();
    await b.expectNothingLeft(ue);
  });

  it('8.2.12.4 ignores a confirm that crosses the end of the session', async () => {
    const { a, b, cable, retrieve, sent } = await stage();
    await retrieve(SMALL_DATA);
    await sent('PartialUEContextTransferAcknowledge');
    cable.hold();
    await a.run(concludeSmallData, { ue, answer: { decision: 'refuse', cause } });
    await b.run(requestSmallDataTermination, { ue });
    cable.release();
    expect(await sent('ErrorIndication')).toBeUndefined();
    await b.expectNothingLeft();
  });

  it.each<[string, Setting, object]>([
    [
      'does not relay',
      { new: { mobility: { relaySmallData: false } } },
      { radioNetwork: 'bearer-option-not-supported' },
    ],
    [
      'lacks a slice',
      { context: { sessions: [sampleSession(1), sampleSession(2, { sNSSAI: { sst: 9 } })] } },
      { radioNetwork: 'slice-not-supported-by-NG-RAN' },
    ],
    ['has a late host', { scripted: [admitSmallData] }, { misc: 'control-processing-overload' }],
  ])('8.2.13.3 a new node that %s fails the transfer, and gets the whole context', async (_, setting, expected) => {
    const { lab, retrieve, sent, timers } = await stage(setting);
    const outcome = retrieve(SMALL_DATA);
    await lab.advance(timers.host);
    expect((await sent('PartialUEContextTransferFailure'))?.cause).toEqual(expected);
    expect(await outcome).toMatchObject({ result: 'retrieved' });
  });

  it('8.2.4.3 the old node ends a session that lasts too long, even without its host', async () => {
    const { lab, a, retrieve, sent, expectUnchanged, timers } = await stage({ scripted: [decideRetrieval] });
    void retrieve(SMALL_DATA);
    await (await a.asked(decideRetrieval)).answer({ decision: 'small-data', srb1: '0000' });
    await lab.advance(a.config.mobility.smallDataMs);
    expect((await a.asked(decideRetrieval)).payload.smallDataEnd).toEqual({ reason: 'expired' });
    await lab.advance(timers.host);
    expect((await sent('RetrieveUEContextFailure'))?.cause).toEqual(NOT_RELOCATED);
    await expectUnchanged();
  });

  it.each(['the transfer', 'the session'])(
    '8.2.13 both nodes give up on %s when they hear nothing more',
    async (what) => {
      const { lab, a, b, cable, retrieve, timers } = await stage();
      if (what === 'the session') await retrieve(SMALL_DATA);
      await lab.settle();
      cable.hold();
      if (what === 'the transfer') void retrieve(SMALL_DATA);
      await lab.settle();
      cable.deliverFrom(b);
      await lab.advance(a.config.mobility.smallDataMs + timers.response);
      expect(await b.heard(retrievalEnded)).toMatchObject([{ outcome: { result: 'timed-out' } }]);
      await a.expectNothingLeft(ue);
      await b.expectNothingLeft();
    },
  );

  it('8.2.4.3 ends the session when the UE is released', async () => {
    const { a, b, retrieve } = await stage();
    await retrieve(SMALL_DATA);
    await a.run(releaseUe, { ue });
    await a.expectNothingLeft();
    await b.expectNothingLeft();
  });
});
