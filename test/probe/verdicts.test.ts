import { CHECKS, junitXml, type Result } from '@xnplane/probe';
import { asNgEnb } from '@xnplane/simulated-gnb';
import { type Pdu, xnap } from '@xnplane/xnap';
import { describe, expect, it, vi } from 'vitest';
import { answering, FAULTS, saying } from './faults.ts';
import { type Behaviour, probeMock } from './mock-node.ts';

// Most of these wait for an answer that never comes, so they wait together.
vi.setConfig({ maxConcurrency: 16 });

const ALL = CHECKS.map(({ id }) => id);
const notPassed = (results: Record<string, Result>): Record<string, string> =>
  Object.fromEntries(Object.values(results).flatMap(({ id, verdict }) => (verdict === 'pass' ? [] : [[id, verdict]])));

/** 10.3.2: the node has only these procedures, and treats the rest by their criticality. */
function having(...procedures: string[]): Behaviour {
  return {
    hears(pdu, line) {
      const { procedure, kind } = xnap.message(pdu.type) ?? {};
      if (procedure === undefined || procedures.includes(procedure.name)) return undefined;
      if (procedure.criticality === 'ignore') return 'swallowed';
      const triggeringMessage = kind === 'initiatingMessage' ? 'initiating-message' : 'successful-outcome';
      const criticalityDiagnostics = {
        procedureCode: procedure.code,
        triggeringMessage,
        procedureCriticality: 'reject',
      } as const;
      return line.say({ type: 'ErrorIndication', ies: { criticalityDiagnostics } });
    },
  };
}

describe.concurrent('a faulty node', () => {
  it('has a fault for every check', () => expect(new Set(FAULTS.map(([id]) => id))).toEqual(new Set(ALL)));

  it.for(FAULTS)('fails %s if it %s', async ([id, , behaviour, detail]) => {
    // The wait ends with the wrong answer, so it can be long enough for a slow machine.
    const quietMs = id === 'cancel' ? 1500 : 4000;
    const results = await probeMock(behaviour, [id], { quietMs });
    expect(notPassed(results)).toEqual({ [id]: 'fail' });
    expect(results[id]?.detail).toMatch(detail);
  });

  it('is blamed once for a crash, with the check that it followed', async () => {
    const crashing: Behaviour = { hears: ({ type }, line) => type === 'Unknown' && line.die() };
    const results = await probeMock(crashing, ['unknown-procedure-reject', 'wrong-order', 'unknown-id']);
    expect(notPassed(results)).toEqual({
      'unknown-procedure-reject': 'fail',
      'wrong-order': 'inconclusive',
      'unknown-id': 'inconclusive',
    });
    expect(results['wrong-order']?.detail).toBe(
      'the node takes no SCTP association since the check unknown-procedure-reject',
    );
  });
});

describe.concurrent('a node that differs from xnplane within the standard', () => {
  it('passes as an ng-eNB', async () => expect(notPassed(await probeMock({ config: asNgEnb(2) }, ALL))).toEqual({}));

  it('10.3.2 may lack every procedure but Xn Setup', async () => {
    const results = await probeMock(having('xnSetup', 'errorIndication'), ALL);
    expect(new Set(Object.values(notPassed(results)))).toEqual(new Set(['not-supported']));
    expect(notPassed(results)).toMatchObject({
      handover: 'not-supported',
      cancel: 'not-supported',
      'unknown-id': 'not-supported',
    });
    expect(results['wrong-order']?.verdict).toBe('pass');
  });

  it('8.2.1.3 may refuse every UE, which proves nothing of its refusals', async () => {
    const results = await probeMock({ config: { capacity: { ues: 0 } } }, ['handover-unknown-cell']);
    expect(notPassed(results)).toEqual({ handover: 'inconclusive', 'handover-unknown-cell': 'inconclusive' });
  });

  it('8.2.1.4 may allow the null algorithms', async () => {
    const config = { security: { ciphering: ['nea0' as const], integrity: ['nia0' as const] } };
    expect(notPassed(await probeMock({ config }, ['handover-no-algorithm']))).toEqual({
      'handover-no-algorithm': 'inconclusive',
    });
  });

  it('8.4.1.2 may list no cell', async () => {
    const behaviour = saying('XnSetupResponse', () => ({ listOfServedCellsNR: undefined }));
    expect((await probeMock(behaviour, ['handover'])).handover?.detail).toContain('--cell');
    const cell = { nr: { plmnId: 0x00f110, nrCI: 32770 } };
    expect(notPassed(await probeMock(behaviour, ['handover'], { cell }))).toEqual({});
  });

  it('8.4.1.3 may refuse the probe', async () => {
    const refusal: Pdu = { type: 'XnSetupFailure', ies: { cause: { misc: 'o-and-M-intervention' } } };
    const results = await probeMock(
      answering(() => true, refusal),
      ['setup'],
    );
    expect(results.setup).toMatchObject({
      verdict: 'inconclusive',
      detail: expect.stringContaining('o-and-M-intervention'),
    });
  });

  it('10.2 need not report what does not decode, and 10.5 may hang up', async () => {
    const behaviour: Behaviour = { hears: ({ type }, line) => type === 'Undecodable' && line.hangUp() };
    const results = await probeMock(behaviour, ['undecodable', 'undecodable-indication']);
    expect(notPassed(results)).toEqual({ undecodable: 'not-supported' });
  });

  it('10.6 may report the unknown ids that 8.2 says to ignore', async () => {
    const behaviour: Behaviour = {
      hears: (pdu, line) =>
        (pdu.type === 'SNStatusTransfer' || pdu.type === 'HandoverRequestAcknowledge') &&
        line.say({
          type: 'ErrorIndication',
          ies: {
            oldNGRANnodeUEXnAPID: pdu.ies.sourceNGRANnodeUEXnAPID,
            newNGRANnodeUEXnAPID: pdu.ies.targetNGRANnodeUEXnAPID,
            cause: { radioNetwork: 'unknown-local-NG-RAN-node-UE-XnAP-ID' },
          },
        }),
    };
    const results = await probeMock(behaviour, ['status-transfer-unknown', 'unknown-id-answer'], { quietMs: 4000 });
    expect(notPassed(results)).toEqual({});
  });

  it('may begin procedures of its own, which the probe answers', async () => {
    const answers: string[] = [];
    const own: Pdu[] = [
      { type: 'ResetRequest', ies: { resetRequestTypeInfo: { fullReset: {} }, cause: { misc: 'unspecified' } } },
      { type: 'NGRANNodeConfigurationUpdate', ies: { configurationUpdateInitiatingNodeChoice: { gnb: {} } } },
      {
        type: 'XnRemovalRequest',
        ies: { globalNGRANNodeID: { ngENB: { plmnId: 0x00f110, enbId: { enbIDMacro: 1 } } } },
      },
    ];
    const behaviour: Behaviour = {
      greets: (line) =>
        line.say({
          type: 'XnSetupRequest',
          ies: {
            globalNGRANNodeID: { ngENB: { plmnId: 0x00f110, enbId: { enbIDMacro: 1 } } },
            taiSupportList: [{ tac: 1, broadcastPLMNs: [{ plmnId: 0x00f110, taiSliceSupportList: [{ sst: 1 }] }] }],
            amfRegionInformation: [{ plmnID: 0x00f110, amfRegionId: 2 }],
          },
        }),
      hears(pdu, line) {
        if (pdu.type === 'ResetRequest') for (const one of own) line.say(one);
        if (pdu.type === 'ResetRequest' || pdu.type === 'XnSetupRequest') return undefined;
        answers.push(pdu.type);
        return 'swallowed';
      },
    };
    expect(notPassed(await probeMock(behaviour, ['reset-full']))).toEqual({});
    expect(new Set(answers)).toEqual(
      new Set(['XnSetupResponse', 'ResetResponse', 'NGRANNodeConfigurationUpdateAcknowledge', 'ErrorIndication']),
    );
  });
});

it('writes each verdict as JUnit XML, escaped', () => {
  const of = (verdict: Result['verdict']): Result => ({
    id: 'x',
    clause: '10.2',
    title: 'T',
    verdict,
    detail: '<"&">',
    ms: 5,
  });
  const xml = junitXml('node', [of('pass'), of('fail'), of('not-supported'), of('inconclusive')]);
  expect(xml).toContain('<testsuite name="node" tests="4" failures="1" errors="0" skipped="2" time="0.020">');
  expect(xml).toContain('<testcase classname="10.2" name="x: T" time="0.005"/>');
  expect(xml).toContain('<failure message="&#60;&#34;&#38;&#34;&#62;"/>');
  expect(xml).toMatch(/<skipped message="not-supported: .*<skipped message="inconclusive: /s);
});
