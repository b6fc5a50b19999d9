import { bitString, toHex } from '@xnplane/aper';
import type { FoundPdu } from '@xnplane/capture';
import { pduTree, type TreeNode } from '@xnplane/display';
import { handoverRequest, setupRequest } from '@xnplane/probe';
import { type MessageName, type Messages, type Pdu, xnap } from '@xnplane/xnap';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Calls } from './calls.ts';
import { Neighbour } from './neighbour.ts';
import { play } from './play.ts';
import { replayOf } from './replay.ts';
import { type Failure, failedStep } from './run.ts';
import { readScenario } from './scenario/read.ts';
import type { Scenario } from './scenario/steps.ts';

const OURS = { plmn: 0x00f110, gnbId: 7, tac: 1, amfRegion: 2, amfSet: 1, amfPointer: 0 };
const NODE = setupRequest({ ...OURS, gnbId: 2 }).ies;
const CELL = { nr: { plmnId: 0x00f110, nrCI: 32769 } };
const CAUSE = { radioNetwork: 'cell-not-available' } as const;

type Reaction = (pdu: Pdu) => readonly (Pdu | Uint8Array)[];

function ack(source: number, target: number): Pdu {
  const info = { qosFlowsAdmittedList: [{ qfi: 1 }] };
  return {
    type: 'HandoverRequestAcknowledge',
    ies: {
      sourceNGRANnodeUEXnAPID: source,
      targetNGRANnodeUEXnAPID: target,
      pduSessionResourcesAdmittedList: [1, 5].map((id) => ({ pduSessionId: id, pduSessionResourceAdmittedInfo: info })),
      target2SourceNGRANnodeTranspContainer: Uint8Array.of(0),
    },
  };
}

const admitting: Reaction = (pdu) =>
  pdu.type === 'HandoverRequest' ? [ack(pdu.ies.sourceNGRANnodeUEXnAPID, 900)] : [];

function connect(scenario: Scenario, react: Reaction) {
  const sent: Pdu[] = [];
  const send = (bytes: Uint8Array): void => {
    const pdu = xnap.inspectTolerantly(bytes).pdu as Pdu;
    sent.push(pdu);
    const answers =
      pdu.type === 'XnSetupRequest' ? [{ type: 'XnSetupResponse', ies: NODE } as Pdu, ...react(pdu)] : react(pdu);
    for (const answer of answers)
      setTimeout(() => neighbour.receive(answer instanceof Uint8Array ? answer : xnap.encode(answer)), 1);
  };
  const neighbour = new Neighbour({ streams: 2, send }, { identity: OURS }, scenario, false);
  const all = <Name extends MessageName>(name: Name) =>
    sent.filter(({ type }) => type === name).map(({ ies }) => ies as Messages[Name]);
  return { neighbour, sent, all };
}

async function played(given: string | Scenario, react: Reaction = () => []) {
  const link = connect(typeof given === 'string' ? readScenario(given, 's.yaml') : given, react);
  let failure: Failure | undefined;
  const done = (async () => {
    for await (const outcome of play(link.neighbour, { listens: false, timeoutMs: 100 })) ({ failure } = outcome);
  })();
  await vi.runAllTimersAsync();
  await done;
  return {
    ...link,
    told: failure && [failedStep(failure), failure.reason.message, ...failure.reason.details].join('\n'),
  };
}

const requestWith = async (keys: string) =>
  (await played(`- send: HandoverRequest\n  ${keys}`)).all('HandoverRequest')[0];

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('send', () => {
  it('has a default for each of the 102 messages and the private one, which decodes with no IE missing or unknown', async () => {
    const names = xnap.messages.map(({ name }) => name);
    const { sent, told } = await played(names.map((name) => `- send: ${name}`).join('\n'));
    expect(told).toBeUndefined();
    expect(sent.map(({ type }) => type)).toEqual(names);
    expect(sent).toHaveLength(103);
    expect(sent.filter((pdu) => xnap.inspect(xnap.encode(pdu)).irregular)).toEqual([]);
  });

  it('takes every value of every default as decode prints it', async () => {
    const { sent } = await played(xnap.messages.map(({ name }) => `- send: ${name}`).join('\n'));
    const json = ({ value, children = [] }: TreeNode): unknown =>
      value ??
      (children[0]?.label === '[0]'
        ? children.map(json)
        : Object.fromEntries(children.map((child) => [child.label, json(child)])));
    const steps = sent.map((pdu) => ({
      send: pdu.type,
      ies: json(pduTree(xnap.untyped, pdu as never, { showSecrets: true })),
    }));
    expect((await played(JSON.stringify(steps))).sent).toEqual(sent);
  });

  it("fills in the node's cell, a fresh id for each request, and both ids afterwards", async () => {
    const steps = '[{send: HandoverRequest}, {expect: HandoverRequestAcknowledge}, {send: HandoverCancel}]';
    const { all, told } = await played(`- repeat: 2\n  steps: ${steps}`, admitting);
    const ids = all('HandoverRequest').map((ies) => ies.sourceNGRANnodeUEXnAPID);
    expect(told).toBeUndefined();
    expect(new Set(ids).size).toBe(2);
    expect(all('HandoverRequest')[0]?.targetCellGlobalID).toEqual(CELL);
    expect(all('HandoverCancel')).toMatchObject(
      ids.map((id) => ({ sourceNGRANnodeUEXnAPID: id, targetNGRANnodeUEXnAPID: 900 })),
    );
  });

  it("takes the names of the ASN.1 and of the prose, and keeps a slice differentiator's digits", async () => {
    const { all } = await played(`
- send: HANDOVER REQUEST
  ies:
    id-GUAMI: { amf-set-id: 0x10 }
    UEContextInfoHORequest.pduSessionResourcesToBeSetup-List[1]: { pduSessionId: 9, s-NSSAI.sd: 000010 }`);
    expect(all('HandoverRequest')[0]).toMatchObject({
      guami: { amfSetId: 16, amfRegionId: 2 },
      ueContextInfoHORequest: {
        pduSessionResourcesToBeSetupList: [{ pduSessionId: 1 }, { pduSessionId: 9, sNSSAI: { sd: 16 } }],
      },
    });
  });

  it('drops, repeats and disguises IEs of the message, with a chosen criticality', async () => {
    const ies = await requestWith(
      'drop: guami\n  duplicate: targetCellGlobalID\n  unknown: cause\n  criticality: { cause: notify }',
    );
    expect(ies?.ieLayout?.map(({ id, criticality }) => `${id} ${criticality}`)).toEqual([
      '73 reject',
      '60007 notify',
      '78 reject',
      '78 reject',
      '83 reject',
      '88 ignore',
    ]);
  });

  it('does the same to an extension IE deep in the message, and to items and optional fields', async () => {
    const session = 'ueContextInfoHORequest.pduSessionResourcesToBeSetupList[0]';
    const ies = await requestWith(`ies:
    ${session}.IE 61000: beef
  criticality:
    ${session}.IE 61000: reject
  duplicate:
    - ${session}
    - ${session}.pduSessionCommonNetworkInstance
  unknown: ${session}.pduSessionType
  drop: ${session}.pduSessionAMBR`);
    const [first, second] = ies?.ueContextInfoHORequest.pduSessionResourcesToBeSetupList ?? [];
    expect(second).toEqual(first);
    expect(first?.pduSessionAMBR).toBeUndefined();
    expect(first?.pduSessionType).toBe('unknown-63');
    const [known, copy, unknown] = first?.ieLayout ?? [];
    expect(copy?.id).toBe(known?.id);
    expect([unknown?.id, unknown?.criticality, toHex(unknown?.bytes ?? Uint8Array.of())]).toEqual([
      61000,
      'reject',
      'beef',
    ]);
  });

  it('9.1.3.18 stops a measurement by the id that the node gave it, and without what to measure', async () => {
    const ids = { ngranNode1MeasurementID: 1, ngranNode2MeasurementID: 44 };
    const { all } = await played(
      '- send: ResourceStatusRequest\n- expect: ResourceStatusResponse\n- { send: ResourceStatusRequest, ies: { registrationRequest: stop } }',
      ({ type }) => (type === 'ResourceStatusRequest' ? [{ type: 'ResourceStatusResponse', ies: ids }] : []),
    );
    expect(all('ResourceStatusRequest')[1]).toMatchObject(ids);
    expect(all('ResourceStatusRequest').map((ies) => ies.reportCharacteristics)).toEqual([0xf8000000, undefined]);
  });

  it('gives a known IE bytes of its own in its place, and the procedure another criticality', async () => {
    const { sent } = await played('- send: HandoverCancel\n  ies: { IE73: ff }\n  criticality: reject');
    expect(sent[1]).toMatchObject({
      criticality: 'reject',
      ies: { ieLayout: [{ id: 73, bytes: Uint8Array.of(255) }, { id: 7 }] },
    });
  });
});

describe('expect', () => {
  const exchange = (keys: string, react = admitting) =>
    played(`- send: HandoverRequest\n- expect: HandoverRequestAcknowledge\n  ${keys}`, react);

  it('matches values, alternatives, ranges, any item, presence and absence', async () => {
    const { told } = await exchange(`ies:
    targetNGRANnodeUEXnAPID: 1 | 800..999
    pduSessionResourcesAdmittedList[*].pduSessionId: 5
    target2SourceNGRANnodeTranspContainer: $any
    criticalityDiagnostics: $absent`);
    expect(told).toBeUndefined();
  });

  it('shows the step, its line, and each difference', async () => {
    const { told } = await exchange(
      'ies: { targetNGRANnodeUEXnAPID: 1..5, pduSessionResourcesAdmittedList: [{}], criticalityDiagnostics: $any }',
    );
    expect(told).toContain('line 2: expect HandoverRequestAcknowledge\n');
    expect(told).toContain('targetNGRANnodeUEXnAPID\n  expected: 1..5\n  received: 900');
    expect(told).toContain('pduSessionResourcesAdmittedList\n  expected: 1 item\n  received: 2 items');
    expect(told).toContain('criticalityDiagnostics\n  expected: any value\n  received: absent');
  });

  it.each<[string, Reaction, RegExp]>([
    ['silence', () => [], /nothing came within 100 ms/],
    [
      "another UE's id",
      () => [ack(5, 6)],
      /sourceNGRANnodeUEXnAPID\n {2}expected: \d+ \(of this UE\)\n {2}received: 5/,
    ],
    ['bytes that do not decode', () => [Uint8Array.of(0, 0)], /2 bytes that do not decode/],
    [
      'another message',
      () => [{ type: 'ErrorIndication', ies: { cause: CAUSE } }],
      /but got ErrorIndication \(cell-not-available\)/,
    ],
  ])('fails on %s', async (_, react, why) => {
    expect((await exchange('', (pdu) => (pdu.type === 'HandoverRequest' ? react(pdu) : []))).told).toMatch(why);
  });

  it('masks a key that differs, on both sides', async () => {
    const request = handoverRequest({ settings: { identity: OURS }, node: NODE, newUeId: () => 1 });
    const key = toHex(request.ies.ueContextInfoHORequest.securityInformation.keyNGRANStar);
    const scenario = `- expect: HandoverRequest\n  ies: { ueContextInfoHORequest.securityInformation.keyNGRANStar: ${'ab'.repeat(32)} }`;
    const { told } = await played(scenario, () => [request]);
    expect(told).toContain('expected: (masked)\n  received: (masked)');
    expect(told).not.toMatch(new RegExp(`${key}|abab`));
  });

  it('uses a saved value later, and lets the answers about two UEs overtake each other', async () => {
    const waiting: number[] = [];
    const { all, told } = await played(
      `- { send: HandoverRequest, ue: a }
- { send: HandoverRequest, ue: b }
- { expect: HandoverRequestAcknowledge, ue: a, save: { id: targetNGRANnodeUEXnAPID } }
- { expect: HandoverRequestAcknowledge, ue: b }
- { send: HandoverCancel, ue: b, ies: { sourceNGRANnodeUEXnAPID: $id } }`,
      (pdu) =>
        pdu.type === 'HandoverRequest' && waiting.unshift(pdu.ies.sourceNGRANnodeUEXnAPID) === 2
          ? waiting.map((id, n) => ack(id, 20 - n))
          : [],
    );
    expect(told).toBeUndefined();
    expect(all('HandoverCancel')).toMatchObject([{ sourceNGRANnodeUEXnAPID: 19, targetNGRANnodeUEXnAPID: 20 }]);
  });

  it("breaks a silence on an answer, but not on an ignored message or on the node's Reset, which is answered", async () => {
    const steps = 'steps: [{ send: HandoverRequest }, { silence: 1s }]';
    expect((await played(steps, admitting)).told).toMatch(/expected silence, but got HandoverRequestAcknowledge/);
    const reset: Pdu = { type: 'ResetRequest', ies: { resetRequestTypeInfo: { fullReset: {} }, cause: CAUSE } };
    const { told, sent } = await played(`ignore: HandoverRequestAcknowledge\n${steps}`, (pdu) =>
      admitting(pdu).flatMap((one) => [one, reset]),
    );
    expect([told, sent.at(-1)?.type]).toEqual([undefined, 'ResetResponse']);
  });
});

describe('a file with mistakes', () => {
  it.each([
    ['- send: HandoverReqest', 's.yaml:1: "HandoverReqest" is not a message of XnAP. Did you mean HandoverRequest?'],
    ['- wait: 1s\n- sned: ResetRequest', 's.yaml:2: "sned" is not a step. Did you mean send?'],
    [
      '- send: HandoverRequest\n  ies:\n    gaumi: {}',
      's.yaml:3: HandoverRequest has no IE "gaumi". Did you mean guami?',
    ],
    ['- send: HandoverRequest\n  ies: { ncc: 1 }', 'Did you mean ueContextInfoHORequest.securityInformation.ncc?'],
    [
      '- send: HandoverRequest\n  ies: { guami.amfSetId: 1024 }',
      's.yaml:2: guami.amfSetId takes a whole number from 0 to 1023.',
    ],
    ['- send: HandoverRequest\n  ies: { guami.plmnID: 00101 }', 'takes MCC-MNC'],
    ['- send: HandoverCancel\n  ies: { cause: unspecified }', 'Name one of radioNetwork, transport, protocol, misc.'],
    ['- send: HandoverCancel\n  ies: { cause: procedure-canceled }', 'Did you mean procedure-cancelled?'],
    ['- send: HandoverCancel\n  ies: { targetNGRANnodeUEXnAPID: $id }', 's.yaml:2: No earlier step saves "id".'],
    ['- send: HandoverRequest\n  drop: guami.amfSetId', 'The nearest IE with an id of its own is guami.'],
    ['- send: HandoverRequest\n  drop: ueHistoryInformation[0]', 's.yaml:1: the message cannot be encoded'],
    [
      '- { expect: HandoverCancel, save: { c: cause } }\n- { send: HandoverRequest, ies: { guami: $c } }',
      's.yaml:2: the message cannot be encoded',
    ],
    ['- wait: 5', 's.yaml:1: wait takes a time with its unit'],
    ['- raw: 00f', 's.yaml:1: raw takes hex digits'],
    ['steps:\n\t- wait: 1s', 's.yaml:2: is not valid YAML: it is indented with a tab'],
    ['', 's.yaml:1: A scenario has a list of steps'],
  ])('is refused with the line and a suggestion: %j', (text, message) => {
    expect(() => readScenario(text, 's.yaml')).toThrow(message);
  });

  it('has all of them reported at once, and no key quoted', () => {
    const text = `- wait: x\n- send: SNodeAdditionRequest\n  ies: { sNgRANnodeSecurityKey: ${'ab'.repeat(31)} }`;
    expect(() => readScenario(text, 's.yaml')).toThrow(
      /^s.yaml:1: .*\ns.yaml:3: sNgRANnodeSecurityKey takes 256 bits, and has 248.$/,
    );
  });
});

describe('a replay', () => {
  const [a, b] = ['10.0.0.1', '10.0.0.2'].map((address) => ({ address, port: 38422 })) as [End, End];
  type End = { address: string; port: number };
  const cell = { nr: { plmnId: 0x00f110, nrCI: 5 } };
  const request = handoverRequest({ settings: { identity: OURS, cell }, node: NODE, newUeId: () => 1 });
  const released = [{ ngRanNode1UEXnAPID: 1, ngRanNode2UEXnAPID: 2 }];
  const globalNGRANNodeID = { gnb: { plmnId: 0x00f110, gnbId: { gnbID: bitString(9, 22) } } };
  const capture = (
    [
      [a, setupRequest(OURS)],
      [b, { type: 'XnSetupResponse', ies: { globalNGRANNodeID, taiSupportList: NODE.taiSupportList } }],
      [a, request],
      [b, ack(1, 1)],
      [a, { type: 'HandoverCancel', ies: { sourceNGRANnodeUEXnAPID: 1, targetNGRANnodeUEXnAPID: 1, cause: CAUSE } }],
      [a, request],
      [b, ack(1, 2)],
      [
        a,
        {
          type: 'ResetRequest',
          ies: { resetRequestTypeInfo: { partialReset: { ueContextsToBeReleasedList: released } }, cause: CAUSE },
        },
      ],
    ] as [End, Pdu][]
  ).map(
    ([from, pdu], n): FoundPdu => ({
      kind: 'pdu',
      place: `frame ${n + 1}`,
      bytes: xnap.encode(pdu),
      path: { from, to: from === a ? b : a, stream: 0 },
    }),
  );

  it('maps ids that were used again, those deep in a Reset, and the cell, to the live ones', async () => {
    let target = 700;
    const { all, told } = await played(replayOf(capture, 'x.pcap', {}).scenario, (pdu) =>
      pdu.type === 'HandoverRequest' ? [ack(pdu.ies.sourceNGRANnodeUEXnAPID, ++target)] : [],
    );
    const [first, second] = all('HandoverRequest');
    expect(told).toBeUndefined();
    expect(first?.targetCellGlobalID).toEqual(CELL);
    expect(all('HandoverCancel')).toMatchObject([
      { sourceNGRANnodeUEXnAPID: first?.sourceNGRANnodeUEXnAPID, targetNGRANnodeUEXnAPID: 701 },
    ]);
    expect(all('ResetRequest')[0]?.resetRequestTypeInfo.partialReset?.ueContextsToBeReleasedList).toEqual([
      { ngRanNode1UEXnAPID: second?.sourceNGRANnodeUEXnAPID, ngRanNode2UEXnAPID: 702 },
    ]);
  });

  it('8.2.1.1 keeps one id of ours for the candidates of a conditional handover, and maps each of theirs', async () => {
    const conditional: Pdu = {
      ...request,
      ies: { ...request.ies, choinformationReq: { choTrigger: 'cho-initiation' } },
    };
    const cancel: Pdu = {
      type: 'HandoverCancel',
      ies: { sourceNGRANnodeUEXnAPID: 1, targetNGRANnodeUEXnAPID: 8, cause: CAUSE },
    };
    const pdus = [conditional, conditional, ack(1, 8), ack(1, 9), cancel].map((pdu): FoundPdu => {
      const [from, to] = pdu.type === 'HandoverRequestAcknowledge' ? [b, a] : [a, b];
      return { kind: 'pdu', place: 'frame', bytes: xnap.encode(pdu), path: { from, to, stream: 1 } };
    });
    let target = 700;
    const { all, told } = await played(replayOf(pdus, 'x.pcap', { as: a.address }).scenario, (pdu) =>
      pdu.type === 'HandoverRequest' ? [ack(pdu.ies.sourceNGRANnodeUEXnAPID, ++target)] : [],
    );
    const [first, second] = all('HandoverRequest').map((ies) => ies.sourceNGRANnodeUEXnAPID);
    expect([told, second]).toEqual([undefined, first]);
    expect(all('HandoverCancel')).toMatchObject([{ sourceNGRANnodeUEXnAPID: first, targetNGRANnodeUEXnAPID: 701 }]);
  });

  it('names the frame whose answer did not come', async () => {
    expect((await played(replayOf(capture, 'x.pcap', {}).scenario)).told).toMatch(
      /^frame 4: expect HandoverRequestAcknowledge/,
    );
  });

  it('plays the other side when told to, and lists the ends for one that is not there', () => {
    expect(replayOf(capture, 'x.pcap', { as: '10.0.0.2' }).scenario.steps[0]).toMatchObject({
      kind: 'expect',
      at: 'frame 1',
    });
    expect(() => replayOf(capture, 'x.pcap', { as: '10.0.0.3' })).toThrow(
      'Its ends are 10.0.0.1:38422, 10.0.0.2:38422.',
    );
  });
});

describe('many calls on one association', () => {
  it('each get the answers about their own UE, and those about none in turn', async () => {
    const scenario = readScenario(
      '[{send: HandoverRequest}, {expect: HandoverRequestAcknowledge}, {send: ResetRequest}, {expect: ResetResponse}]',
      's.yaml',
    );
    const ids: number[] = [];
    const { neighbour } = connect(scenario, (pdu) => {
      if (pdu.type === 'ResetRequest')
        return [{ type: 'ResetResponse', ies: { resetResponseTypeInfo: { fullReset: {} } } }];
      return pdu.type === 'HandoverRequest' && ids.unshift(pdu.ies.sourceNGRANnodeUEXnAPID) === 3
        ? ids.slice(0, 2).map((id) => ack(id, 1))
        : [];
    });
    const calls = new Calls(neighbour, 100);
    const ends = calls.setUp(100).then(() => Promise.all([1, 2, 3].map(() => calls.call(() => {}))));
    await vi.runAllTimersAsync();
    expect((await ends).map((failure) => failure?.reason.label)).toEqual(['timed out', undefined, undefined]);
  });
});
