import { propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { Lab, type LabNode } from '@xnplane/lab';
import { handOver, reportArrival, retrieveUeContext } from '@xnplane/mobility';
import { ngap } from '@xnplane/ngap';
import { STORED_OF_CONTEXT, STORED_OF_REQUEST, type UeContext } from '@xnplane/ran';
import { sampleFlow, sampleMacI, sampleSession } from '@xnplane/simulated-gnb';
import { xnap } from '@xnplane/xnap';
import { expect, it } from 'vitest';
import { randomValue, seeded } from './codec/random-values.ts';

async function ring() {
  const lab = new Lab();
  const [a, b, c] = [await lab.node(1), await lab.node(2), await lab.node(3)] as const;
  await lab.connect(a, b);
  await lab.connect(b, c);
  await lab.connect(c, a);
  const move = async (from: LabNode, to: LabNode): Promise<UeContext> => {
    await lab.advance(2500);
    expect(await from.run(handOver, { ue: (await from.ues())[0]?.id ?? '', cell: to.cell() })).toEqual({
      result: 'completed',
    });
    await from.expectNothingLeft();
    return (await to.ues())[0] as UeContext;
  };
  return { a, b, lap: async () => [await move(a, b), await move(b, c), await move(c, a)] as const };
}

function randomIes(holder: string, keys: readonly string[]): object {
  const types = propertyTypes(xnap.schema, resolve(xnap.schema, holder) as SequenceType);
  const random = seeded(5);
  // The IEs of the change proposals are not in the schema, and are off here.
  const published = keys.filter((key) => types.has(key));
  return Object.fromEntries(published.map((key) => [key, randomValue(xnap.schema, types.get(key) ?? '', random, 6)]));
}

const stored = {
  ...randomIes('UEContextInfoHORequest', STORED_OF_CONTEXT),
  ...randomIes('HandoverRequest', STORED_OF_REQUEST),
  // These would forbid the handover, or leave its sessions out.
  mrl: { servingPLMN: 0x00f110, equivalentPLMNs: [0x00f120] },
  noPDUSessionIndication: undefined,
  traceActivation: {
    ngRanTraceID: new Uint8Array(8),
    interfacesToTrace: 0x80,
    traceDepth: 'minimum',
    traceCollAddress: { bytes: Uint8Array.of(127, 0, 0, 1), length: 32 },
  },
} as const;

it('A → B → C → A loses nothing of the context, and adds each cell to its history', async () => {
  const { a, lap } = await ring();
  const sessions = [
    sampleSession(1),
    sampleSession(5, { sNSSAI: { sst: 2, sd: 1 }, qosFlowsToBeSetupList: [{ ...sampleFlow(3), eRABID: 6 }] }),
  ];
  await a.addUe({ amfUeNgapId: 2 ** 40 - 1, sessions, stored });
  const before = (await a.ues())[0] as UeContext;

  const hops = await lap();

  const lasting = ({ id, since, history, origin, security, ...rest }: UeContext) => ({
    ...rest,
    security: { ...security, key: undefined },
  });
  expect(lasting(hops[2])).toEqual(lasting(before));
  expect(new Set([before, ...hops].map(({ security }) => security.key.join())).size).toBe(4);
  const visited = hops[2].history.map(({ ngRANCell }) =>
    ngap.decodeType('LastVisitedNGRANCellInformation', ngRANCell as Uint8Array),
  );
  expect(visited).toMatchObject(
    [0xc001, 0x8001, 0x4001].map((nrCellIdentity) => ({
      globalCellID: { nrCGI: { nrCellIdentity } },
      timeUEStayedInCell: 2,
      timeUEStayedInCellEnhancedGranularity: 25,
    })),
  );
});

it('keeps the latest 16 cells of a longer history', async () => {
  const { a, lap } = await ring();
  await a.addUe();
  for (let round = 0; round < 6; round++) await lap();
  expect((await a.ues())[0]?.history).toHaveLength(16);
});

it('8.2.4.2 a retrieval passes on every stored IE that its response has a place for', async () => {
  const { a, b } = await ring();
  const ue = await a.addUe({ cRnti: 5, stored });
  const { iabAuthorizationStatus, ...carried } = (await a.ues())[0]?.stored ?? {};
  const macI = sampleMacI(a.config, ue, 5, b.cell());
  const reestablishment = { cRnti: 5, pci: 11 };
  await b.run(retrieveUeContext, { ue, neighbour: a.name, cell: b.cell(), cRnti: 6, macI, reestablishment });
  await b.run(reportArrival, { ue });
  expect((await b.ues())[0]?.stored).toEqual(carried);
  await a.expectNothingLeft();
});
