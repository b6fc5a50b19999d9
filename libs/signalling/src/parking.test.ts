import { PartitionOwner, Topology } from '@xnplane/engine';
import { aHandoverRequest, Lab } from '@xnplane/lab';
import { MemoryStore } from '@xnplane/memory';
import { xnap } from '@xnplane/xnap';
import { expect, it } from 'vitest';

it('parks at most 8 MiB of long messages that may have overtaken their Xn Setup', async () => {
  const lab = new Lab();
  const node = await lab.node(1);
  const store = new MemoryStore();
  // The global partition never answers, so nothing that is parked gets out.
  const owner = await PartitionOwner.acquire({
    application: node.local.application,
    config: node.config,
    topology: new Topology(1),
    partition: 'mobility.0',
    store,
    clock: lab.clock,
    outlet: () => {},
    onLost: (error) => expect.unreachable(String(error)),
  });
  const ies = aHandoverRequest(node, {}, { rrcContext: new Uint8Array(1024 * 1024) });
  const bytes = xnap.encode({ type: 'HandoverRequest', ies });
  for (let seq = 1; seq <= 20; seq++)
    owner.push({ task: { kind: 'pdu', link: 'link-1', protocol: 'xnap', bytes, seq }, at: lab.clock.now() });
  await owner.idle();
  expect([...store.dump().keys()].filter((key) => key.startsWith('parked/'))).toHaveLength(7);
});
