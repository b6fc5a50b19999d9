// The keys were computed with Python's hmac, and the RRC messages with pycrate.
import { createHash } from 'node:crypto';
import { fromHex } from '@xnplane/aper';
import { aHandoverRequest, anAcknowledge, Lab, type LabNodeOptions, withXnUp } from '@xnplane/lab';
import { modifyUe } from '@xnplane/ran';
import type { ConfigInput } from '@xnplane/settings';
import { sampleConfig, sampleUe } from '@xnplane/simulated-gnb';
import { describe, expect, it } from 'vitest';
import {
  admitHandover,
  describeHandover,
  handOver,
  handoverEnded,
  prepareConditionalHandover,
  prepareHandover,
  prepareLtmCandidate,
} from '../index.ts';
import { handoverCommandAround, reconfigurationIn } from './handover-command.ts';

type Profile = 'ocudu' | { underivedKey?: boolean; bareChoContainer?: boolean };

const towards = (profile: Profile, name = 'gnb:001-01:9:22'): Partial<ConfigInput> => ({
  xn: { neighbours: [{ name, profile }] },
});
const CHO = { choinformationReq: { choTrigger: 'cho-initiation' } } as const;
const rrcContext = Uint8Array.of(0, 0);

describe('underivedKey', () => {
  const KEY = Uint8Array.from({ length: 32 }, (_, index) => index);
  const NH = new Uint8Array(32).fill(7);
  /** From KEY, for our PCI 11 and SSB 632256. */
  const FOR_OUR_CELL = fromHex('aecc4b5fe67ee21e9cf6544a9b5897584b232dd7092374582f25606533a42814');
  /** From KEY and from NH, for the peer's PCI 501 and SSB 640000. */
  const FROM_KEY = fromHex('4a34b4966376b7f2c20de2b13549172c96e905cd5570ec14a26772918764c295');
  const FROM_NH = fromHex('953eb115c0bc0a54a5d9ce7d0338adcd351d1c1b13c162d9240d1a110edfc9fe');
  const nextHop = { nh: NH, ncc: 3 };
  const foreignKey = { keyNGRANStar: new Uint8Array(32).fill(9), ncc: 2 };
  const failed = { result: 'failed', reason: expect.stringContaining('underivedKey') };

  async function source(profile: Profile, more: object = {}, options: LabNodeOptions = {}) {
    const { node, peer } = await withXnUp(towards(profile), options);
    const security = { ...sampleUe(node.config, 'ue1').security, key: KEY, ncc: 2, ...more };
    const sentKey = async () => (await peer.expect('HandoverRequest')).ueContextInfoHORequest.securityInformation;
    return { node, peer, ue: await node.addUe({ ue: 'ue1', security }), cell: peer.cell(), sentKey };
  }

  it.each([
    ['an immediate', {}],
    ['a conditional', CHO],
  ])("TS 33.501 A.11 the target of %s handover derives the UE's key, and its host sees no other", async (_, kind) => {
    const cells = sampleConfig(1).cells.map((cell) => ({ ...cell, ssbArfcn: 632256 }));
    const { node, peer } = await withXnUp({ ...towards({ underivedKey: true }), cells }, { scripted: [admitHandover] });
    peer.send('HandoverRequest', aHandoverRequest(node, kind, { securityInformation: { keyNGRANStar: KEY, ncc: 2 } }));
    const { context, request } = (await node.asked(admitHandover)).payload;
    expect(context.security).toMatchObject({ key: FOR_OUR_CELL, ncc: 2 });
    expect(request.ueContextInfoHORequest.securityInformation).toEqual({ keyNGRANStar: FOR_OUR_CELL, ncc: 2 });
  });

  it.each([handOver, prepareConditionalHandover])(
    '$name sends the key that the target is to derive from',
    async (command) => {
      const { node, ue, cell, sentKey } = await source({ underivedKey: true });
      void node.run(command as typeof handOver, { ue, cell, rrcContext });
      expect(await sentKey()).toEqual({ keyNGRANStar: KEY, ncc: 2 });
    },
  );

  it('TS 33.501 6.9.2.3.2 sends an unused NH with its NCC', async () => {
    const { node, ue, cell, sentKey } = await source({ underivedKey: true }, { nextHop });
    void node.run(handOver, { ue, cell });
    expect(await sentKey()).toEqual({ keyNGRANStar: NH, ncc: 3 });
  });

  it.each([
    ['key', { keyNGRANStar: FROM_KEY, ncc: 2 }, KEY],
    ['next hop', { keyNGRANStar: FROM_NH, ncc: 3 }, NH],
  ])("traces the host's K_NG-RAN* back to the context's %s", async (_, key, base) => {
    const { node, ue, cell, sentKey } = await source({ underivedKey: true }, { nextHop });
    void node.run(handOver, { ue, cell, rrcContext, key });
    expect(await sentKey()).toEqual({ keyNGRANStar: base, ncc: key.ncc });
  });

  it.each([handOver, prepareConditionalHandover, prepareLtmCandidate])(
    '$name fails, and sends nothing, with a key that does not follow from the context',
    async (command) => {
      const { node, peer, ue, cell } = await source({ underivedKey: true });
      expect(await node.run(command as typeof handOver, { ue, cell, rrcContext, key: foreignKey })).toEqual(failed);
      await peer.expectSilence();
      await node.expectNothingLeft(ue);
      expect((await node.ues())[0]?.mobility).toEqual([]);
    },
  );

  it("keeps a candidate whose replacement fails for the key in the host's answer", async () => {
    const { node, peer, ue, cell } = await source({ underivedKey: true }, {}, { scripted: [describeHandover] });
    const first = node.run(prepareConditionalHandover, { ue, cell, rrcContext });
    peer.send('HandoverRequestAcknowledge', anAcknowledge(await peer.expect('HandoverRequest')));
    await first;
    const second = node.run(prepareConditionalHandover, { ue, cell });
    await (await node.asked(describeHandover)).answer({ rrcContext, key: foreignKey });
    expect(await second).toEqual(failed);
    await peer.expectSilence();
    await node.run(modifyUe, { ue, security: { key: NH } });
    void node.run(prepareConditionalHandover, { ue, cell, rrcContext });
    expect((await peer.expect('HandoverRequest')).choinformationReq?.choTrigger).toBe('cho-replace');
  });

  it('is not implied by the profile ocudu', async () => {
    const { node, peer, ue, cell, sentKey } = await source('ocudu');
    void node.run(handOver, { ue, cell });
    expect(await sentKey()).toEqual({ keyNGRANStar: FROM_KEY, ncc: 2 });
    peer.send('HandoverRequest', aHandoverRequest(node, {}, { securityInformation: { keyNGRANStar: NH, ncc: 1 } }));
    await peer.expect('HandoverRequestAcknowledge');
    expect((await node.ues()).find(({ id }) => id !== ue)?.security.key).toEqual(NH);
  });

  it('leaves two nodes that both have it with the key that the UE derives', async () => {
    const lab = new Lab();
    const cells = sampleConfig(1).cells.map((cell) => ({ ...cell, ssbArfcn: 632256 }));
    const a = await lab.node(2, towards({ underivedKey: true }, 'gnb:001-01:1:22'));
    const b = await lab.node(1, { ...towards({ underivedKey: true }, a.name), cells });
    await lab.connect(a, b);
    const ue = await a.addUe({ ue: 'ue1', security: { ...sampleUe(a.config, 'ue1').security, key: KEY } });
    expect(await a.run(handOver, { ue, cell: b.cell() })).toEqual({ result: 'completed' });
    expect((await b.ues())[0]?.security.key).toEqual(FOR_OUR_CELL);
  });
});

describe('bareChoContainer', () => {
  const RECONFIGURATION = fromHex('011008');
  const COMMAND = fromHex('0030110080');

  it.each([
    [127, 'f99a305430a1fbaa'],
    [128, 'a1858b07f65d2255'],
    [16383, 'e41a5a26bdf42231'],
    [16384, '4d8e03f70d9a7740'],
    [70000, '33a565603f4add4b'],
    [81920, 'd8a7753d17dff5fe'],
  ])('TS 38.331 11.2.2 wraps and unwraps a reconfiguration of %i octets', (length, digest) => {
    const reconfiguration = Uint8Array.from({ length }, (_, index) => index * 7 + 1);
    const command = handoverCommandAround(reconfiguration);
    expect(createHash('sha256').update(command).digest('hex').slice(0, 16)).toBe(digest);
    expect(Buffer.compare(reconfigurationIn(command) ?? Uint8Array.of(), reconfiguration)).toBe(0);
  });

  it.each(['', '00', '00301100', '003011008000', '2030110080', '0c10', '0800'])(
    'finds no reconfiguration in "%s"',
    (hex) => expect(reconfigurationIn(fromHex(hex))).toBeUndefined(),
  );

  async function target(profile: Profile, kind: object, rrcCommand: Uint8Array) {
    const { node, peer } = await withXnUp(towards(profile), { scripted: [admitHandover] });
    peer.send('HandoverRequest', aHandoverRequest(node, kind));
    await (await node.asked(admitHandover)).answer({ admit: true, rrcCommand });
    return { node, peer };
  }

  it.each<[string, Profile, object, Uint8Array]>([
    ['the bare reconfiguration in a conditional handover', { bareChoContainer: true }, CHO, RECONFIGURATION],
    ['the same with the profile ocudu', 'ocudu', CHO, RECONFIGURATION],
    ['the whole command in an immediate handover', { bareChoContainer: true }, {}, COMMAND],
    ['the whole command to any other neighbour', {}, CHO, COMMAND],
  ])('the target sends %s', async (_, profile, kind, container) => {
    const { peer } = await target(profile, kind, COMMAND);
    expect((await peer.expect('HandoverRequestAcknowledge')).target2SourceNGRANnodeTranspContainer).toEqual(container);
  });

  it('the target refuses the handover, and tells its host why, if the command cannot be unwrapped', async () => {
    const { node, peer } = await target({ bareChoContainer: true }, CHO, RECONFIGURATION);
    expect(await peer.expect('HandoverPreparationFailure')).toMatchObject({ cause: { radioNetwork: 'unspecified' } });
    expect(await node.heard(handoverEnded)).toMatchObject([
      { outcome: { result: 'refused', reason: expect.stringContaining('bareChoContainer') } },
    ]);
    await node.expectNothingLeft();
  });

  it.each([
    ['a bare conditional container', prepareConditionalHandover, RECONFIGURATION],
    ['a conditional container that is wrapped after all', prepareConditionalHandover, COMMAND],
    ['an immediate container', prepareHandover, COMMAND],
  ])("the source's host gets a HandoverCommand for %s", async (_, command, container) => {
    const { node, peer } = await withXnUp(towards({ bareChoContainer: true }));
    const outcome = node.run(command as typeof prepareHandover, { ue: await node.addUe(), cell: peer.cell() });
    const request = await peer.expect('HandoverRequest');
    peer.send(
      'HandoverRequestAcknowledge',
      anAcknowledge(request, { target2SourceNGRANnodeTranspContainer: container }),
    );
    expect(await outcome).toMatchObject({ acknowledge: { target2SourceNGRANnodeTranspContainer: COMMAND } });
  });
});
