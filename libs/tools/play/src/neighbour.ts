/** Our end of one SCTP association. It answers what keeps the interface up, and passes the rest to the runs. */
import { CodecError } from '@xnplane/aper';
import type { AnyPdu } from '@xnplane/display';
import { courtesyTo, type Persona } from '@xnplane/probe';
import { type Pdu, type XnSetupResponse, xnap } from '@xnplane/xnap';
import { Neighbourhood } from './memory.ts';
import { everyStep, messagesOf, type Scenario } from './scenario/steps.ts';
import type { Message } from './ue.ts';

/** What the player needs of an association. */
export interface Line {
  readonly streams: number;
  send(bytes: Uint8Array, stream: number): void;
}

export interface Arrival {
  readonly bytes: Uint8Array;
  readonly pdu: AnyPdu | CodecError;
  /** Absent for bytes that do not decode, and for an unknown procedure. */
  readonly message: Message | undefined;
}

export interface Traffic extends Pick<Arrival, 'bytes' | 'pdu'> {
  readonly sent: boolean;
  /** Set where no step has sent or will take it. */
  readonly aside?: 'automatic' | 'ignored' | undefined;
}

export interface Listener {
  hear(arrival: Arrival): void;
  hearClose(): void;
}

const AUTOMATIC = ['XnSetupRequest', 'NGRANNodeConfigurationUpdate', 'ResetRequest'];

export function arrivalOf(bytes: Uint8Array): Arrival {
  try {
    const { pdu } = xnap.untyped.inspect(bytes);
    return { bytes, pdu, message: 'ies' in pdu ? (pdu as Message) : undefined };
  } catch (error) {
    if (error instanceof CodecError) return { bytes, pdu: error, message: undefined };
    throw error;
  }
}

export class Neighbour {
  readonly around: Neighbourhood;
  readonly scenario: Scenario;
  closed = false;
  listener: Listener | undefined;
  onTraffic: ((traffic: Traffic) => void) | undefined;
  private readonly line: Line;
  private readonly automatic: Set<string>;
  private mayAnswerSetup = false;
  private deferred: Pdu | undefined;

  /** One that listens takes the node's first XN SETUP REQUEST as a step. */
  constructor(line: Line, persona: Persona, scenario: Scenario, listens: boolean) {
    this.line = line;
    this.around = new Neighbourhood(persona);
    this.scenario = scenario;
    const expected: string[] = everyStep(scenario.steps).flatMap((step) =>
      step.kind === 'expect' ? messagesOf(step) : [],
    );
    if (listens && scenario.setup) expected.push('XnSetupRequest');
    this.automatic = new Set(AUTOMATIC.filter((name) => !expected.includes(name)));
  }

  get streams(): number {
    return this.line.streams;
  }

  send(bytes: Uint8Array, stream: number, aside?: 'automatic'): void {
    this.onTraffic?.({ ...arrivalOf(bytes), sent: true, aside });
    this.line.send(bytes, stream);
  }

  receive(bytes: Uint8Array): void {
    const arrival = arrivalOf(bytes);
    const type = arrival.message?.type ?? '';
    if (type === 'XnSetupRequest' || type === 'XnSetupResponse')
      this.around.node = (arrival.pdu as Pdu).ies as XnSetupResponse;
    // A request that lacks a mandatory IE cannot be answered, so it goes to the steps and fails there.
    const isAutomatic =
      this.automatic.has(type) && (type !== 'ResetRequest' || 'resetRequestTypeInfo' in (arrival.message?.ies ?? {}));
    const aside = this.scenario.ignore.has(type) ? 'ignored' : isAutomatic ? 'automatic' : undefined;
    this.onTraffic?.({ ...arrival, sent: false, aside });
    if (aside === 'automatic') this.answer(arrival.pdu as Pdu);
    if (type === 'XnSetupResponse') {
      this.mayAnswerSetup = true;
      if (this.deferred) this.answer(this.deferred);
      this.deferred = undefined;
    }
    if (aside === undefined) this.listener?.hear(arrival);
  }

  close(): void {
    this.closed = true;
    this.listener?.hearClose();
  }

  /** To answer the node's own XN SETUP REQUEST at once would spoil a scenario that needs an interface without setup. */
  private answer(request: Pdu): void {
    if (request.type === 'XnSetupRequest' && !this.mayAnswerSetup && !this.scenario.setup) {
      this.deferred = request;
      return;
    }
    const answer = courtesyTo(request, this.around.persona);
    if (answer) this.send(xnap.encode(answer), 0, 'automatic');
  }
}
