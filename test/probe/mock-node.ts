import { randomInt } from 'node:crypto';
import { CodecError, type UnknownPdu } from '@xnplane/aper';
import { LocalNode } from '@xnplane/node';
import { CHECKS, type ProbeSettings, probe, type Result } from '@xnplane/probe';
import { type Association, Endpoint, openStack } from '@xnplane/sctp';
import type { ConfigInput } from '@xnplane/settings';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { type Pdu, xnap } from '@xnplane/xnap';

export type Heard = Pdu | UnknownPdu | { readonly type: 'Undecodable'; readonly bytes: Uint8Array };

export interface Line {
  say(pdu: Pdu | Uint8Array): 'swallowed';
  hangUp(): 'swallowed';
  /** As a process that has crashed. */
  die(): 'swallowed';
}

/** How a mock departs from xnplane, which does the rest of its work. */
export interface Behaviour {
  /** Changes what the node behind hears. */
  hears?(pdu: Heard, line: Line): Pdu | 'swallowed' | undefined | false;
  /** Changes what it says. */
  says?(pdu: Pdu): Pdu | Uint8Array | 'swallowed' | undefined | false;
  greets?(line: Line): void;
  readonly ppid?: number;
  readonly config?: Partial<ConfigInput>;
}

let lastPort = randomInt(10_000, 20_000);

function heard(bytes: Uint8Array): Heard {
  try {
    return xnap.inspect(bytes).pdu;
  } catch (error) {
    if (error instanceof CodecError) return { type: 'Undecodable', bytes };
    throw error;
  }
}

/** Starts a mock on loopback. */
export async function startMock(
  behaviour: Behaviour,
): Promise<Pick<ProbeSettings, 'stack' | 'node'> & { stop(): Promise<void> }> {
  const stack = await openStack('udp', 0);
  const [address, port] = ['127.0.0.1', ++lastPort];
  const links = new Map<string, Association>();
  const send = (link: string, pdu: Pdu | Uint8Array): unknown =>
    links.get(link)?.send(pdu instanceof Uint8Array ? pdu : xnap.encode(pdu), 0, behaviour.ppid ?? 61);
  const node = await LocalNode.start({
    config: sampleConfig(2, behaviour.config),
    wire: {
      send(link, bytes) {
        const said = behaviour.says?.(xnap.inspect(bytes).pdu as Pdu) || bytes;
        if (said !== 'swallowed') send(link, said);
      },
      disconnect: (link) => void links.get(link)?.close(),
    },
    onDeadLetter: ({ error }) => {
      throw new Error(error);
    },
  });
  const endpoint = new Endpoint(stack, { addresses: [address], port, streams: 2, accept: [address], peers: [] });
  endpoint.on('association', (association) => {
    const link = `mock-${links.size}`;
    links.set(link, association);
    let seq = 0;
    const next = () => ({ link, seq: ++seq, at: Date.now() });
    const after = (_: unknown): 'swallowed' => 'swallowed';
    const line: Line = {
      say: (pdu) => after(send(link, pdu)),
      hangUp: () => after(association.abort()),
      die: () => after(endpoint.close()),
    };
    node.receive({ kind: 'link-up', protocol: 'xnap', dialled: false, ...association.peer, ...next() });
    association.once('close', () => node.receive({ kind: 'link-down', ...next() }));
    association.on('message', (bytes) => {
      const changed = behaviour.hears?.(heard(bytes), line);
      if (changed !== 'swallowed')
        node.receive({ kind: 'pdu', protocol: 'xnap', bytes: changed ? xnap.encode(changed) : bytes, ...next() });
    });
    behaviour.greets?.(line);
  });
  return {
    stack,
    node: { address, port, udpPort: stack.udpPort },
    stop: () => endpoint.close().then(() => node.stop()),
  };
}

/** Runs these checks against a mock, over SCTP, and gives their results by id. */
export async function probeMock(
  behaviour: Behaviour,
  ids: readonly string[],
  changes: Partial<ProbeSettings> = {},
): Promise<Record<string, Result>> {
  const { stack, node, stop } = await startMock(behaviour);
  const settings: ProbeSettings = {
    stack,
    node,
    local: { address: '127.0.0.1', port: ++lastPort },
    identity: { plmn: 0x00f110, gnbId: 77, tac: 1, amfRegion: 2, amfSet: 1, amfPointer: 0 },
    timeoutMs: 4000,
    quietMs: 20,
    ...changes,
  };
  const results: Record<string, Result> = {};
  try {
    for await (const result of probe(
      settings,
      CHECKS.filter(({ id }) => ids.includes(id)),
    ))
      results[result.id] = result;
  } finally {
    await stop();
  }
  return results;
}
