import { CodecError, type UnknownPdu } from '@xnplane/aper';
import { messageTitle, ueIds } from '@xnplane/display';
import { type MessageName, type Messages, type Pdu, type XnSetupResponse, xnap } from '@xnplane/xnap';
import { courtesyTo } from './courtesies.ts';
import { iesOf } from './layout.ts';
import { setupRequest } from './messages.ts';
import { describe, isNotComprehended } from './reactions.ts';
import type { ProbeSettings } from './settings.ts';
import { conclude, demand } from './verdict.ts';
import type { Wire } from './wire.ts';

export type Stimulus = Pdu | UnknownPdu | Uint8Array;

/** What outlasts one association. */
export interface Memory {
  node?: XnSetupResponse;
  lastUeId: number;
}

/** The messages that begin a procedure, and yet are the node's reaction to one of ours. */
const REACTIONS: ReadonlySet<string> = new Set(['ErrorIndication', 'UEContextRelease']);

/** One check's dialogue with the node, on an association of its own. */
export class Session {
  readonly settings: ProbeSettings;
  /** Of every message that the node has sent. */
  readonly ppids = new Set<number>();
  private readonly wire: Wire;
  private readonly memory: Memory;
  private operational = false;
  private deferred: Pdu | undefined;

  constructor(settings: ProbeSettings, wire: Wire, memory: Memory) {
    this.settings = settings;
    this.wire = wire;
    this.memory = memory;
  }

  /** What the node said of itself in its latest Xn Setup. */
  get node(): XnSetupResponse {
    return this.memory.node ?? conclude('inconclusive', 'Xn Setup has not succeeded');
  }

  newUeId(): number {
    return ++this.memory.lastUeId;
  }

  async setUp(): Promise<void> {
    const answer = await this.ask(setupRequest(this.settings.identity), 'XnSetupResponse', 'XnSetupFailure');
    if (answer.type === 'XnSetupFailure')
      conclude('inconclusive', `the node refuses the probe as a neighbour: ${describe(answer)}`);
    this.memory.node = answer.ies;
    this.operational = true;
    if (this.deferred) this.beCourteous(this.deferred);
  }

  send(stimulus: Stimulus): void {
    if (stimulus instanceof Uint8Array) this.wire.send(stimulus, false);
    else this.wire.send(xnap.encode(stimulus), ueIds(xnap.untyped, stimulus as never, 1).length > 0);
  }

  /** The node must react with one of these messages. */
  async ask<Name extends MessageName>(stimulus: Stimulus, ...allowed: Name[]): Promise<Pdu<Name>> {
    this.send(stimulus);
    const reaction = await this.reaction(this.settings.timeoutMs);
    const wanted = allowed.map(messageTitle).join(' or ');
    demand(reaction !== 'closed', `expected ${wanted}, but the node ended the association`);
    demand(reaction !== 'silence', `expected ${wanted}, but nothing came within ${this.settings.timeoutMs} ms`);
    if ((allowed as string[]).includes(reaction.type)) return reaction as Pdu<Name>;
    if (isNotComprehended(reaction, stimulus)) conclude('not-supported', `the node answers ${describe(reaction)}`);
    return conclude('fail', `expected ${wanted}, got ${describe(reaction)}`);
  }

  /** The IEs of the one message that is allowed. */
  async expect<Name extends MessageName>(stimulus: Stimulus, name: Name): Promise<Messages[Name]> {
    return (await this.ask(stimulus, name)).ies as Messages[Name];
  }

  /** For a stimulus that need not be answered. */
  offer(stimulus: Stimulus, ms = this.settings.quietMs): Promise<Pdu | 'silence' | 'closed'> {
    this.send(stimulus);
    return this.reaction(ms);
  }

  /** The next message that reacts to ours. What the node begins by itself is answered on the way. */
  async reaction(ms: number): Promise<Pdu | 'silence' | 'closed'> {
    const deadline = performance.now() + ms;
    do {
      const arrival = await this.wire.receive(deadline);
      if (typeof arrival === 'string') return arrival;
      this.ppids.add(arrival.ppid);
      const pdu = wellFormed(arrival.bytes);
      const kind = pdu.type === 'Unknown' ? pdu.kind : xnap.message(pdu.type)?.kind;
      if (kind === 'initiatingMessage' && !REACTIONS.has(pdu.type)) this.beCourteous(pdu);
      else return pdu.type === 'Unknown' ? conclude('fail', 'the node answers with an unknown message') : pdu;
    } while (performance.now() < deadline);
    return 'silence';
  }

  /** To answer the node's own XN SETUP REQUEST would spoil a check that needs an interface without setup. */
  private beCourteous(pdu: Pdu | UnknownPdu): void {
    if (!this.operational && pdu.type === 'XnSetupRequest') this.deferred = pdu;
    const answer = this.operational && courtesyTo(pdu, this.settings);
    if (answer) this.send(answer);
  }
}

/** Whatever the check, a message must decode and hold its mandatory IEs. One of a later release may hold more. */
function wellFormed(bytes: Uint8Array): Pdu | UnknownPdu {
  let pdu: Pdu | UnknownPdu;
  try {
    pdu = xnap.inspect(bytes).pdu;
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    conclude('fail', `the node sent a PDU that does not decode: ${error.message}`);
  }
  if (pdu.type === 'Unknown') return pdu;
  const { type, ies } = pdu;
  const missing = iesOf(type).find(
    ({ key, presence }) => presence === 'mandatory' && Reflect.get(ies, key) === undefined,
  );
  demand(!missing, `${messageTitle(type)} lacks its mandatory IE ${missing?.key}`);
  if (pdu.type === 'ErrorIndication')
    demand(
      pdu.ies.cause || pdu.ies.criticalityDiagnostics,
      'ERROR INDICATION has no cause and no diagnostics (8.4.5.2)',
    );
  return pdu;
}
