import { CodecError } from '@xnplane/aper';
import type { PcapWriter } from '@xnplane/capture';
import { summarise } from '@xnplane/display';
import { ngap } from '@xnplane/ngap';
import { loopbackStack, partiesOf, perform, type Scenario, scenarios } from '@xnplane/scenarios';
import { xnap } from '@xnplane/xnap';
import { openCapture } from '../output/capture.ts';
import { Ladder } from '../output/ladder.ts';
import { inspect } from '../protocols.ts';
import { UsageError } from '../usage-error.ts';

export async function demo(name: string, options: { list?: boolean; pcap?: string }): Promise<void> {
  if (options.list) {
    const width = Math.max(...scenarios.map((scenario) => scenario.name.length));
    for (const scenario of scenarios) console.log(`${scenario.name.padEnd(width)}  ${scenario.summary}`);
    return;
  }
  const chosen = scenarios.filter((scenario) => name === 'all' || scenario.name === name);
  if (chosen.length === 0)
    throw new UsageError(`There is no scenario ${JSON.stringify(name)}. xnplane demo --list names them.`);
  const capture = options.pcap === undefined ? undefined : openCapture(options.pcap);
  try {
    const { transport } = await loopbackStack();
    console.log(`SCTP on 127.0.0.1: ${transport === 'kernel' ? "the kernel's" : 'usrsctp over UDP (RFC 6951)'}`);
    for (const scenario of chosen) await show(scenario, capture);
  } finally {
    capture?.close();
  }
  if (capture) console.log(`\nWrote ${options.pcap}`);
}

async function show(scenario: Scenario, capture: PcapWriter | undefined): Promise<void> {
  const ladder = new Ladder(partiesOf(scenario));
  console.log(`\n${scenario.name}: ${scenario.summary}\n\n${ladder.header()}`);
  await perform(scenario, {
    sent(from, to, pdu) {
      const protocol = pdu.protocol === 'xnap' ? xnap.untyped : ngap.untyped;
      const decoded = inspect(protocol, pdu.bytes);
      const size = pdu.bytes.length;
      if (decoded instanceof CodecError) console.log(ladder.rung(from, to, '(undecodable)', `${size} bytes`));
      else console.log(ladder.rung(from, to, decoded.type, summarise(protocol, decoded, size)));
      capture?.write({ ...pdu, time: performance.timeOrigin + performance.now(), from: pdu.local, to: pdu.peer });
    },
  });
}
