/** Clause 10 for each message of the schema, on an application that only records and answers. */

import { CRITICALITIES, type Criticality, type Ie, inlinedContainer, type MessageInfo, resolve } from '@xnplane/aper';
import { internalMessage, machine, type Partition, receiver, type Step } from '@xnplane/engine';
import { FakeClock, smallestValue } from '@xnplane/lab';
import { LocalEngine, MemoryStore } from '@xnplane/memory';
import { createApplication } from '@xnplane/node';
import { listener, sampleConfig } from '@xnplane/simulated-gnb';
import { type MessageName, xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { signallingDefinitions } from '../definitions.ts';
import { operationalLinks } from '../links.ts';
import { UE_ROUTES } from '../routing/routes.ts';
import { errorIndicated } from './reports.ts';

type Ies = Record<string, unknown>;

const protocol = xnap.untyped;
const link = 'link';
const STRANGER = 65000;
const TRIGGERS = {
  initiatingMessage: 'initiating-message',
  successfulOutcome: 'successful-outcome',
  unsuccessfulOutcome: 'unsuccessful-outcome',
};
/** What the conditions ask of the smallest message. */
const CONDITIONAL: Record<string, Ies> = {
  ResourceStatusRequest: { reportCharacteristics: 1 },
  DataCollectionRequest: { reportCharacteristicsForDataCollection: 1 },
};

function iesOf(name: string | undefined): readonly Ie[] {
  const type = name === undefined ? undefined : resolve(xnap.schema, name);
  return (
    (type?.kind === 'sequence' && type.fields[0] && inlinedContainer(xnap.schema, type, type.fields[0])?.ies) || []
  );
}

const smallest = (name: string): Ies => ({ ...(smallestValue(xnap.schema, name) as Ies), ...CONDITIONAL[name] });

interface Reaction {
  readonly got: Ies[];
  readonly sent: { type: string; ies: Ies }[];
  readonly aborted: string[];
}

/** A node whose one procedure takes `info`, in an association or in a receiver, and answers a request. */
async function recorder({ name, kind, procedure }: MessageInfo, associated: boolean) {
  const type = name as MessageName;
  let reaction: Reaction = { got: [], sent: [], aborted: [] };
  let ids: Ies = {};
  const take = (ies: Ies, step: Step): void => {
    reaction.got.push(ies);
    const response = kind === 'initiatingMessage' ? procedure.successfulOutcome : undefined;
    if (response === undefined) return;
    const repeated = iesOf(response).flatMap(({ key }) => (key in ies ? [[key, ies[key]]] : []));
    step.sendOn(link, response as MessageName, { ...smallest(response), ...Object.fromEntries(repeated) });
  };
  const recording = machine<{ name: 'open' }, object>({
    name: 'recording',
    states: {
      open: {
        [type](state: { name: 'open' }, ies: Ies, self: Step) {
          take(ies, self);
          return state;
        },
        aborted(state, reason) {
          reaction.aborted.push(reason);
          return state;
        },
      },
    },
  });
  const route = UE_ROUTES[type];
  const begin = internalMessage('begin', (_, step) => {
    step.put(operationalLinks, link, { neighbour: 'peer', since: 0 });
    if (!associated || !route) return;
    const peerId = step.topology.idAt(step.partition, 5000);
    step.open(recording, { link, peerId }, (self) => {
      ids = { ...(route.ours && { [route.ours]: self.localId }), ...(route.theirs && { [route.theirs]: peerId }) };
      return { name: 'open' as const };
    });
  });
  const takers = [
    listener(errorIndicated, ({ ies }) => reaction.got.push({ ...ies })),
    associated ? recording : receiver(type, ({ ies }, step) => take({ ...ies }, step)),
  ];
  const store = new MemoryStore();
  const clock = new FakeClock();
  const engine = await LocalEngine.start({
    application: createApplication([...signallingDefinitions, begin, ...takers]),
    config: sampleConfig(1, { partitions: 2 }),
    store,
    clock,
    onEffect(effect) {
      if (effect.kind === 'send') reaction.sent.push(protocol.decode(effect.bytes) as Reaction['sent'][number]);
      if (effect.kind === 'set-aside') reaction.aborted.push(effect.error);
    },
    onLost: (error) => expect.unreachable(String(error)),
  });
  const family = typeof route?.family === 'function' ? route.family(smallest(name)) : (route?.family ?? 'global');
  engine.submit({ partition: `${family}.1` as Partition, task: { kind: 'note', name: 'begin', payload: undefined } });
  await engine.idle();
  let seq = 0;
  return {
    regular: { ...smallest(name), ...ids } as Ies,
    async reactionTo(ies: Ies, sent: string = type): Promise<Reaction> {
      reaction = { got: [], sent: [], aborted: [] };
      const bytes = protocol.encode({ type: sent, ies });
      engine.receive({ kind: 'pdu', link, protocol: 'xnap', bytes, seq: ++seq, at: clock.now() });
      await engine.idle();
      expect([...store.dump().keys()].filter((key) => key.includes('notice'))).toEqual([]);
      // Every partition has its own copy of a Reset, and its own answer here.
      const got = type === 'ResetRequest' ? reaction.got.slice(0, 1) : reaction.got;
      return { ...reaction, got, sent: type === 'ResetRequest' ? reaction.sent.slice(0, 1) : reaction.sent };
    },
  };
}

interface Case {
  readonly criticality: Criticality;
  readonly id: number;
  readonly typeOfError: string;
  /** What is left of the message. */
  readonly understood: Ies;
  /** Whether a failure message can be filled without the IE. */
  readonly fillable: boolean;
}

/** The tables of 10.3.4.2 and 10.3.5. */
function expected({ name, kind, procedure }: MessageInfo, associated: boolean, fault: Case): unknown {
  const { criticality, understood } = fault;
  const iesCriticalityDiagnostics = [{ ieCriticality: criticality, ieID: fault.id, typeOfError: fault.typeOfError }];
  const cause = { protocol: `abstract-syntax-error-${criticality === 'reject' ? 'reject' : 'ignore-and-notify'}` };
  const holding = (type: string, ies: Ies = {}): unknown => ({ type, ies: expect.objectContaining(ies) });
  const indication = holding('ErrorIndication', {
    cause,
    criticalityDiagnostics: {
      procedureCode: procedure.code,
      triggeringMessage: TRIGGERS[kind],
      procedureCriticality: procedure.criticality,
      iesCriticalityDiagnostics,
    },
  });
  const inAnswer = { criticalityDiagnostics: { iesCriticalityDiagnostics } };
  const request = kind === 'initiatingMessage';
  const response = request ? procedure.successfulOutcome : undefined;
  const failure = request && fault.fillable ? procedure.unsuccessfulOutcome : undefined;
  const wentOn = (...sent: unknown[]): unknown => ({ got: [understood], sent, aborted: [] });

  if (name === 'ErrorIndication') return criticality === 'reject' ? { got: [], sent: [], aborted: [] } : wentOn();
  if (criticality === 'ignore') {
    const plain = { type: response, ies: expect.not.objectContaining({ criticalityDiagnostics: expect.anything() }) };
    return response ? wentOn(plain) : wentOn();
  }
  if (criticality === 'notify') {
    if (response === undefined) return wentOn(indication);
    const fits = iesOf(response).some(({ key }) => key === 'criticalityDiagnostics');
    return fits ? wentOn(holding(response, inAnswer)) : wentOn(holding(response), indication);
  }
  if (!request) return { got: [], sent: [], aborted: associated ? ['protocol-error'] : [] };
  return { got: [], sent: [failure ? holding(failure, { cause, ...inAnswer }) : indication], aborted: [] };
}

const messages = xnap.messages.filter(({ name }) => iesOf(name).length > 0);
const ofAssociations = messages.filter(({ name }) => {
  const route = UE_ROUTES[name as MessageName];
  return route?.ours !== undefined && !route.opens;
});

it('covers every message but PRIVATE MESSAGE, which has no IEs of the standard', () => {
  expect(xnap.messages.filter((info) => !messages.includes(info)).map(({ name }) => name)).toEqual(['PrivateMessage']);
  expect(ofAssociations.length).toBeGreaterThan(50);
});

it('10.3.4.1 treats a procedure that the application does not run by its criticality', async () => {
  const { reactionTo } = await recorder(xnap.message('HandoverCancel') as MessageInfo, false);
  const criticalityDiagnostics = { procedureCode: 4, procedureCriticality: 'reject' };
  expect((await reactionTo(smallest('RANPaging'), 'RANPaging')).sent).toMatchObject([
    { type: 'ErrorIndication', ies: { criticalityDiagnostics } },
  ]);
  expect((await reactionTo(smallest('RachIndication'), 'RachIndication')).sent).toEqual([]);
});

describe.each([
  ['a receiver', false, messages],
  ['an association', true, ofAssociations],
])('10.3.4.2, 10.3.5 on the way to %s', (_, associated, infos) => {
  it.each(infos.map((info) => [info.name, info] as const))('%s', async (name, info) => {
    const { regular, reactionTo } = await recorder(info, associated);
    const check = async (ies: Ies, fault: Case, found = associated): Promise<void> =>
      expect(await reactionTo(ies), `${fault.typeOfError} ${fault.id}, ${fault.criticality}`).toEqual(
        expected(info, found, fault),
      );

    for (const criticality of CRITICALITIES) {
      const ieLayout = [{ id: STRANGER, criticality, bytes: Uint8Array.of(0) }];
      const fault = { criticality, id: STRANGER, typeOfError: 'not-understood', understood: regular, fillable: true };
      await check({ ...regular, ieLayout }, fault);
    }

    const route = UE_ROUTES[name as MessageName];
    const needed = iesOf(info.procedure.unsuccessfulOutcome).filter(({ presence }) => presence === 'mandatory');
    for (const { key, id, criticality } of iesOf(name).filter(({ presence }) => presence === 'mandatory')) {
      const { [key]: _dropped, ...understood } = regular;
      const ourId = associated && key === route?.ours;
      // 10.5: with our id goes the only way to some associations.
      const lost = ourId && route?.theirs === undefined;
      if (lost && criticality === 'ignore') {
        expect(await reactionTo({ ...understood, ieLayout: [] })).toEqual({ got: [], sent: [], aborted: [] });
        continue;
      }
      const lacking = key === 'requestType' || (key !== 'cause' && needed.some((ie) => ie.key === key));
      const fault = {
        criticality,
        id,
        typeOfError: 'missing',
        understood,
        fillable: !lacking || (ourId && !route?.bothWays),
      };
      await check({ ...understood, ieLayout: [] }, fault, associated && !lost);
    }
  });
});
