/** Turns one side of a capture into a scenario. */

import { isDeepStrictEqual } from 'node:util';
import { Associations, type End, type FoundPdu } from '@xnplane/capture';
import { servedCells } from '@xnplane/probe';
import { type MessageName, type XnSetupResponse, xnap } from '@xnplane/xnap';
import { arrivalOf } from './neighbour.ts';
import { ScenarioFileError } from './scenario/mistake.ts';
import { follow, itemOf, membersOf, messagePlace, type Place } from './scenario/paths.ts';
import { type Entry, type Expectation, type Ies, isOfSetup, type Scenario, type Step } from './scenario/steps.ts';
import { idsOf, type Message, opens, Ue } from './ue.ts';

/** The node sends these when it sees fit, so they are not waited for. */
const PERIODIC = ['ResourceStatusUpdate', 'DataCollectionUpdate'];
/** Likewise these procedures. If the live node begins one, it is answered as in any scenario. */
const UPKEEP = ['xnSetup', 'ngrannodeConfigurationUpdate', 'reset'];
/** These ids deep in a message were given by a third node. */
const OF_A_THIRD_NODE = ['snNGRANnodeUEXnAPID', 'sourceMNGRANNodeUEXnAPID'];
const MAX_CANDIDATES = 64;
const MEASUREMENT_ID = 'ngranNode2MeasurementID';

export interface Sides {
  /** The end to play, as an address with or without a port. By default it is the one that sent XN SETUP REQUEST. */
  readonly as?: string | undefined;
  readonly with?: string | undefined;
}

interface Recorded {
  readonly found: FoundPdu;
  readonly from: End;
  readonly message: Message | undefined;
}

export interface Replay {
  readonly scenario: Scenario;
  /** Which side is played, and what is left out. */
  readonly note: string;
}

export function replayOf(pdus: readonly FoundPdu[], file: string, sides: Sides): Replay {
  const associations = new Associations();
  const all = pdus.flatMap((found): Recorded[] => {
    const from = associations.senderOf(found);
    return from ? [{ found, from, message: arrivalOf(found.bytes).message }] : [];
  });
  if (all.length === 0)
    throw new ScenarioFileError(`${file}: holds no XnAP with addresses, so it has no side to play.`);
  const ours = chosenEnd(all, file, sides);
  const recorded = all.filter(({ from }) => from === ours || from === ours.other);
  const steps = new Script(ours).stepsOf(recorded);
  const left = all.length - recorded.length;
  return {
    scenario: { name: file, setup: !steps.some(isOfSetup), ignore: new Set(PERIODIC), steps, replayed: true },
    note:
      `Playing ${ours.label} of the capture, as it spoke to ${ours.other.label}.` +
      (left > 0 ? ` ${left} PDUs of other associations are left out; --as and --with choose.` : ''),
  };
}

function chosenEnd(all: readonly Recorded[], file: string, sides: Sides): End {
  const fits = (end: End): boolean => (!sides.as || end.isAt(sides.as)) && (!sides.with || end.other.isAt(sides.with));
  const ends = [...new Set(all.flatMap(({ from }) => [from, from.other]))];
  const requester = all.find(({ from, message }) => message?.type === 'XnSetupRequest' && fits(from))?.from;
  const chosen = requester ?? (sides.as || sides.with ? ends.find(fits) : undefined);
  if (chosen) return chosen;
  const labels = [...new Set(ends.map(({ label }) => label))].slice(0, 20).join(', ');
  const why = sides.as || sides.with ? 'has no such association' : 'has no XN SETUP REQUEST, so name a side with --as';
  throw new ScenarioFileError(`${file}: ${why}. Its ends are ${labels}.`);
}

/** Follows the UEs of the capture, so that each step can name its own. */
class Script {
  private readonly ours: End;
  private readonly labels = new Map<Ue, string>();
  /** The latest UE that had each id, since ids are used again, and after it the earlier candidates of that UE. */
  private readonly byId = { own: new Map<number, Ue[]>(), peer: new Map<number, Ue[]>() };
  private readonly firstWithId = new Map<number, string>();
  private readonly unanswered = new Set<Ue>();
  private readonly measurements = new Set<unknown>();
  private node: XnSetupResponse | undefined;

  constructor(ours: End) {
    this.ours = ours;
  }

  stepsOf(recorded: readonly Recorded[]): Step[] {
    const weSetUp = recorded.some(({ from, message }) => from === this.ours && message?.type === 'XnSetupRequest');
    return recorded.flatMap(({ found: { place: at, bytes }, from, message }): Step[] => {
      const sent = from === this.ours;
      const info = message && xnap.message(message.type);
      if (!message || !info) return sent ? [{ kind: 'raw', at, bytes, ue: '' }] : [];
      if (!sent && info.procedure.name === 'xnSetup' && message.ies.taiSupportList)
        this.node = message.ies as unknown as XnSetupResponse;
      const nodeBegan = sent !== (info.kind === 'initiatingMessage');
      const isUpkeep = UPKEEP.includes(info.procedure.name) && (weSetUp || info.procedure.name !== 'xnSetup');
      if (nodeBegan && (isUpkeep || PERIODIC.includes(message.type))) return [];
      const name = message.type as MessageName;
      const root = messagePlace(name);
      const entries = sent ? [...this.deepIds(name, root, message.ies, 0), ...this.liveValues(root, message)] : [];
      const ue = this.follow(message, sent);
      if (!sent)
        return [{ kind: 'expect', at, ue, options: [{ message: name, entries, saves: this.saves(root, message) }] }];
      entries.push(...this.sharedId(root, message, ue));
      const { criticality } = message as { criticality?: 'reject' | 'ignore' | 'notify' };
      return [{ kind: 'send', at, ue, message: name, recorded: message.ies, entries, edits: [], criticality }];
    });
  }

  /** The label of the UE that the message is about, or none. Each candidate of a conditional handover counts as a UE. */
  private follow(message: Message, sent: boolean): string {
    const isRequest = xnap.message(message.type)?.kind === 'initiatingMessage';
    // With one id, a request names its sender's, and an answer its receiver's.
    const tables = sent === isRequest ? [this.byId.own, this.byId.peer] : [this.byId.peer, this.byId.own];
    const fitting = tables
      .flatMap((table) => idsOf(message).flatMap(([, id]) => table.get(id) ?? []))
      .filter((one) => one.isSubjectOf(message, sent));
    const answered = fitting.find((one) => !this.unanswered.has(one));
    const waiting = isRequest ? undefined : fitting.findLast((one) => this.unanswered.has(one));
    const ue = opens(message.type) ? new Ue() : (waiting ?? answered ?? fitting[0]);
    if (ue === undefined) return '';
    ue.learn(message, sent);
    if (opens(message.type)) this.unanswered.add(ue);
    else if (!isRequest) this.unanswered.delete(ue);
    const isCandidate = Boolean(message.ies.choinformationReq ?? message.ies.ltmHandoverInformationRequest);
    for (const side of ['own', 'peer'] as const) {
      const id: number | undefined = ue[side];
      const known: Ue[] = id === undefined ? [] : (this.byId[side].get(id) ?? []);
      if (id === undefined || known.includes(ue)) continue;
      this.byId[side].set(id, [ue, ...(isCandidate ? known.slice(0, MAX_CANDIDATES) : [])]);
    }
    if (!this.labels.has(ue)) this.labels.set(ue, `ue${this.labels.size + 1}`);
    return this.labels.get(ue) ?? '';
  }

  /** An id of ours that the capture has twice is the same in the replay too, as the candidates of one UE need. */
  private sharedId(root: Place, message: Message, label: string): Entry[] {
    return idsOf(message).flatMap(([key, id]): Entry[] => {
      const [ue] = (this.byId.own.get(id) ?? []).filter((one) => this.labels.get(one) === label);
      if (!ue?.isOwn(message.type, key, true)) return [];
      const first = this.firstWithId.get(id) ?? label;
      this.firstWithId.set(id, first);
      return first === label ? [] : [{ place: follow(root, key), term: { kind: 'ue-id', ue: first, own: true } }];
    });
  }

  /** The UE ids below the message's own IEs, such as those of a partial Reset. */
  private deepIds(name: MessageName, place: Place, value: unknown, depth: number): Entry[] {
    if (typeof value === 'number' && depth > 1 && place.names.includes('NGRANnodeUEXnAPID')) {
      const own = place.key === (name === 'ResetResponse' ? 'ngRanNode2UEXnAPID' : 'ngRanNode1UEXnAPID');
      const known = OF_A_THIRD_NODE.includes(String(place.key))
        ? undefined
        : this.byId[own ? 'own' : 'peer'].get(value)?.[0];
      const ue = known && this.labels.get(known);
      return ue ? [{ place, term: { kind: 'ue-id', ue, own } }] : [];
    }
    if (typeof value !== 'object' || value === null) return [];
    if (Array.isArray(value))
      return value.flatMap((item, index) => this.deepIds(name, itemOf(place, index), item, depth + 1));
    return membersOf(place).flatMap((member) => this.deepIds(name, member, (value as Ies)[member.key], depth + 1));
  }

  /** What else the recorded node had chosen, and the live one chooses anew: its cell, and its id of a measurement. */
  private liveValues(root: Place, { type, ies }: Message): Entry[] {
    const listed = this.node ? servedCells(this.node).map(({ cgi }) => cgi) : [];
    // A request for a cell that the recorded node did not have was meant to fail.
    const wasServed = listed.length === 0 || listed.some((cell) => isDeepStrictEqual(cell, ies.targetCellGlobalID));
    if (type === 'HandoverRequest' && ies.targetCellGlobalID && wasServed)
      return [{ place: follow(root, 'targetCellGlobalID'), term: { kind: 'any' } }];
    if (!type.endsWith('Request') || !this.measurements.has(ies[MEASUREMENT_ID])) return [];
    return [
      { place: follow(root, MEASUREMENT_ID), term: { kind: 'variable', name: `measurement${ies[MEASUREMENT_ID]}` } },
    ];
  }

  private saves(root: Place, { type, ies }: Message): Expectation['saves'] {
    if (!type.endsWith('Response') || ies[MEASUREMENT_ID] === undefined) return [];
    this.measurements.add(ies[MEASUREMENT_ID]);
    return [{ name: `measurement${ies[MEASUREMENT_ID]}`, place: follow(root, MEASUREMENT_ID) }];
  }
}
