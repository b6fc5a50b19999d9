import type { Greeting, Tick, Trouble } from '../src/views.ts';
import { byId, setText } from './dom.ts';
import { moment } from './wording.ts';

/** The stream has a line every second. */
const SILENT_MS = 3500;
const NOTICE_MS = 60_000;

type Words = readonly [status: string, explanation: string];

const TROUBLES: Readonly<Record<Trouble, Words>> = {
  'gateway-silent': ['No gateway', 'No SCTP gateway answers: it is frozen, stopped or out of reach.'],
  'timers-overdue': ['Stalled', 'Timers are overdue: a procedure service is frozen, stopped or far behind.'],
  'requests-unanswered': ['Stalled', "Neighbours' requests have had no answer for more than five seconds."],
};

export interface StatusListener {
  /** The rates that the page has are no longer true. */
  onSilence(): void;
  /** Another process answers now, which knows nothing of the messages and pages of the one before. */
  onRestart(text: string): void;
  /** Messages have passed unseen. */
  onGap(): void;
}

/** Says "Live" only while lines keep coming, the tables can be read and the node shows no sign of trouble. */
export class StatusLine {
  private readonly listener: StatusListener;
  private stream: 'connecting' | 'live' | 'silent' | 'lost' = 'connecting';
  private polling: 'fine' | 'refused' | 'unreachable' = 'fine';
  private troubles: readonly Trouble[] = [];
  private greeting: Greeting | undefined;
  private heardAt = 0;
  private restart: { readonly text: string; readonly seenAt: number } | undefined;
  private watchdog: ReturnType<typeof setTimeout> | undefined;

  constructor(listener: StatusListener) {
    this.listener = listener;
    this.draw();
  }

  /** Without a gateway, a rate of 0 would be a guess. */
  get seesMessages(): boolean {
    return !this.troubles.includes('gateway-silent');
  }

  heard({ greeting }: Tick): void {
    if (greeting) this.greet(greeting);
    // An api service without a gateway greets, and then ends the stream.
    if (greeting && this.stream === 'lost') return;
    if (this.stream === 'lost') this.listener.onGap();
    this.stream = 'live';
    this.heardAt = Date.now();
    clearTimeout(this.watchdog);
    this.watchdog = setTimeout(() => this.fallSilent('silent'), SILENT_MS);
    this.draw();
  }

  fallSilent(stream: 'silent' | 'lost'): void {
    clearTimeout(this.watchdog);
    this.stream = stream;
    this.listener.onSilence();
    this.draw();
  }

  polled(polling: 'fine' | 'refused' | 'unreachable'): void {
    this.polling = polling;
    this.draw();
  }

  report(troubles: readonly Trouble[]): void {
    this.troubles = troubles;
    this.draw();
  }

  private greet(greeting: Greeting): void {
    const before = this.greeting;
    this.greeting = greeting;
    byId('status').title =
      `${greeting.isReplica ? 'This api service' : 'The node'} started at ${moment(greeting.started)}`;
    // Another replica may have been running all along.
    if (before === undefined || before.started === greeting.started) return;
    if (greeting.isReplica && greeting.started < before.now) return;
    const text = `${greeting.isReplica ? 'The api service' : 'The node'} restarted at ${moment(greeting.started)}.`;
    this.restart = { text, seenAt: Date.now() };
    this.listener.onRestart(text);
  }

  private trouble(): Words | undefined {
    const since = this.heardAt > 0 ? ` What is shown is as of ${moment(this.heardAt)}.` : '';
    if (this.stream === 'silent') return ['Not answering', `The node is frozen, overloaded or cut off.${since}`];
    if (this.stream === 'lost' && this.polling === 'unreachable')
      return ['Stopped', `The node has stopped, or cannot be reached.${since}`];
    if (this.polling === 'unreachable') return ['Reconnecting', ''];
    if (this.polling === 'refused') return ['Tables are stale', 'The node cannot read its store now.'];
    const [first] = this.troubles;
    return first ? TROUBLES[first] : this.stream === 'lost' ? ['Reconnecting', ''] : undefined;
  }

  private draw(): void {
    const trouble = this.trouble();
    const restart = this.restart && Date.now() - this.restart.seenAt < NOTICE_MS ? this.restart.text : '';
    const [status, explanation] = trouble ?? [this.stream === 'live' ? 'Live' : 'Connecting', restart];
    setText('status', status);
    setText('notice', explanation);
    byId('status').className = trouble ? 'down' : this.stream === 'live' ? '' : 'waiting';
    document.body.classList.toggle('stale', this.stream === 'silent' || this.polling !== 'fine');
  }
}
