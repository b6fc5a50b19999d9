import { Lab, Port, WITH_NG } from '@xnplane/lab';
import { earlyStatusTransferred, handOver, reportArrival, statusTransferred } from '@xnplane/mobility';
import { type AmfPeer, SimulatedAmf } from '@xnplane/simulated-amf';
import { sampleInitialUeMessage, sampleSession, sampleUe } from '@xnplane/simulated-gnb';
import { expect, it } from 'vitest';
import { sendUeNgap } from './index.ts';

it('8.4.8, 8.4.9, 8.4.10 a DAPS handover runs between two nodes through the simulated AMF', async () => {
  const [lab, amf] = [new Lab(), new SimulatedAmf()];
  const [source, target] = [await lab.node(1, WITH_NG), await lab.node(2, WITH_NG)];
  for (const node of [source, target]) {
    const peer: AmfPeer = { send: (bytes) => port.deliver(bytes) };
    const end = { send: (bytes: Uint8Array) => amf.receive(peer, bytes), cut: () => port.close() };
    const port: Port = new Port(node, lab.clock, `link-${node.name}`, true, end, 'ngap');
  }
  await lab.settle();
  const sessions = [sampleSession(1), sampleSession(2)];
  const ue = await source.addUe({ sessions });
  amf.subscribe(sampleUe(source.config, ue, { sessions }));
  await source.local.run(sendUeNgap, { ue, type: 'InitialUEMessage', ies: sampleInitialUeMessage });
  await lab.settle();
  const outcome = source.run(handOver, { ue, cell: target.cell(), daps: [1] });
  const [early] = await target.heard(earlyStatusTransferred);
  await target.run(reportArrival, { ue: early?.ue ?? '' });
  expect(await outcome).toEqual({ result: 'completed' });
  expect(await target.heard(statusTransferred)).toMatchObject(
    [2, 1].map((drbID) => ({ during: 'daps', status: { drbsSubjectToStatusTransferList: [{ drbID }] } })),
  );
  await source.expectNothingLeft();
});
