/** Counts the procedures of a capture, one PDU at a time. */
import { CodecError, type ProcedureSchema, propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { Associations, type End, type FoundPdu } from '@xnplane/capture';
import { type Messages, type Pdu, type TargetCGI, xnap } from '@xnplane/xnap';
import type { LatencyMs } from './latencies.ts';
import { asn1Name, causeText, nodeName } from './names.ts';
import { type Request, Requests } from './requests.ts';
import { type Counts, type Ending, Tally } from './tally.ts';

export interface ProcedureStats extends Counts {
  readonly procedure: string;
  readonly procedureCode: number;
  /** Absent for a procedure of a later release. */
  readonly class: 1 | 2 | undefined;
  /** The node that began it: its global id where the capture has its Xn Setup, or else its address. */
  readonly from: string;
  readonly to: string;
  readonly causes: Readonly<Record<string, number>>;
  readonly latencyMs: LatencyMs | null;
}

export interface StatsReport {
  /** Those of XnAP. */
  readonly pdus: number;
  readonly undecodable: number;
  readonly seconds: number | null;
  readonly nodes: readonly { readonly name: string; readonly addresses: readonly string[] }[];
  readonly procedures: readonly ProcedureStats[];
  /** Requests that were counted as unanswered because too many were waiting. */
  readonly givenUp: number;
}

/** A node at one end of one association. It gets its name when its Xn Setup passes. */
interface Party {
  readonly number: number;
  readonly end: End | undefined;
  name?: string | undefined;
}

type Ies = Partial<Messages['HandoverRequest'] & Messages['HandoverRequestAcknowledge']> &
  Partial<Messages['HandoverPreparationFailure'] & Messages['HandoverCancel'] & Messages['ErrorIndication']> &
  Partial<Messages['XnSetupRequest']> &
  Readonly<Record<string, unknown>>;

const HANDOVER_PREPARATION = 0;
const ID_TYPES = ['NGRANnodeUEXnAPID', 'MeasurementID', 'ActivationIDforCellActivation'];
const MAX_TALLIES = 65_536;
/** How many of the associations that have spoken in one direction only are tried for an answer from a new path. */
const MAX_ONE_WAY = 64;

/** By procedure code: the first id of the request, which its answers repeat. */
const ID_KEYS = new Map(
  xnap.schema.procedures.map(({ code, initiatingMessage }) => {
    const ies = [...propertyTypes(xnap.schema, resolve(xnap.schema, initiatingMessage) as SequenceType)];
    return [code, ies.find(([, type]) => ID_TYPES.includes(String(type)))?.[0]];
  }),
);
const CLASS_1 = xnap.schema.procedures.filter(({ successfulOutcome }) => successfulOutcome);

const cellText = (cell: TargetCGI | undefined): string | undefined =>
  cell && `${cell.nr?.plmnId ?? cell.eUtra?.plmnId} ${cell.nr?.nrCI ?? cell.eUtra?.eUtraCI}`;

export class Statistics {
  private readonly associations = new Associations();
  private readonly parties = new Map<End, Party>();
  private readonly unknown: Party = { number: 0, end: undefined };
  private readonly tallies = new Map<string, { code: number; from: Party; to: Party; tally: Tally }>();
  private readonly requests = new Requests();
  private oneWay: End[] = [];
  private partiesMade = 0;
  private pdus = 0;
  private undecodable = 0;
  private first = Number.POSITIVE_INFINITY;
  private last = Number.NEGATIVE_INFINITY;

  /** Gives the reason, for a PDU that does not decode. */
  add(found: FoundPdu): CodecError | undefined {
    const { time } = found;
    this.pdus++;
    this.first = Math.min(this.first, time ?? this.first);
    this.last = Math.max(this.last, time ?? this.last);
    let pdu: ReturnType<typeof xnap.inspect>['pdu'];
    try {
      ({ pdu } = xnap.inspect(found.bytes));
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      this.undecodable++;
      return error;
    }
    if (pdu.type !== 'Unknown') this.count(pdu, found);
    else {
      const sender = this.associations.senderOf(found);
      const [from, to] = [this.partyAt(sender), this.partyAt(sender?.other)];
      if (pdu.kind === 'initiatingMessage') this.tally(pdu.procedureCode, from, to).counts.attempts++;
      else
        this.tally(pdu.procedureCode, to, from).counts[
          pdu.kind === 'successfulOutcome' ? 'successful' : 'unsuccessful'
        ]++;
    }
    return undefined;
  }

  private count(pdu: Pdu, found: FoundPdu): void {
    const info = xnap.message(pdu.type);
    if (info === undefined) return;
    const { kind, procedure } = info;
    const ies = pdu.ies as Ies;
    const { time } = found;
    const id = ies[ID_KEYS.get(procedure.code) ?? ''];
    const isAnswer = kind !== 'initiatingMessage';
    const sender = this.associations.senderOf(found, () => (isAnswer ? this.asked(found, procedure, id) : undefined));
    if (sender && !this.parties.has(sender)) this.oneWay = [...this.oneWay.slice(1 - MAX_ONE_WAY), sender.other];
    const from = this.partyAt(
      sender,
      procedure.name === 'xnSetup' && ies.globalNGRANNodeID ? nodeName(ies.globalNGRANNodeID) : undefined,
    );
    const to = this.partyAt(sender?.other);
    const cause = ies.cause && causeText(ies.cause);

    if (isAnswer) {
      const waiting = this.requests.of(this.keyOf(sender?.other, procedure.code, id));
      const cell = cellText(ies.choinformationAck?.requestedTargetCellGlobalID ?? ies.requestedTargetCellGlobalID);
      const request = waiting.find((one) => cell !== undefined && one.cell === cell) ?? waiting[0];
      if (request === undefined) {
        const tally = this.tally(procedure.code, to, from);
        tally.counts.answersWithoutRequest++;
        if (kind === 'unsuccessfulOutcome' && cause) tally.cause(cause);
        return;
      }
      if (time !== undefined && request.time !== undefined) request.tally.latencies.add(time - request.time);
      if (kind === 'successfulOutcome') this.end(request, 'successful');
      else this.end(request, 'unsuccessful', cause ?? 'none');
      return;
    }

    const tally = this.tally(procedure.code, from, to);
    tally.counts.attempts++;
    if (procedure.successfulOutcome) {
      const cell =
        ies.choinformationReq || ies.ltmHandoverInformationRequest ? cellText(ies.targetCellGlobalID) : undefined;
      this.requests.add({ key: this.keyOf(sender, procedure.code, id), tally, time, cell }, id !== undefined);
    } else if (cause) tally.cause(cause);
    if (pdu.type === 'ErrorIndication') this.blame(sender?.other, pdu.ies, cause);
    if (pdu.type === 'HandoverCancel') {
      const cells = pdu.ies.targetCellsToCancel?.map(({ targetCell }) => cellText(targetCell));
      for (const request of this.requests.of(this.keyOf(sender, HANDOVER_PREPARATION, id)))
        if (!cells || request.cell === undefined || cells.includes(request.cell))
          this.end(request, 'cancelled', cause ?? 'none');
    }
  }

  private end(request: Request, ending: Ending, cause?: string): void {
    this.requests.remove(request);
    request.tally.counts[ending]++;
    if (cause) request.tally.cause(cause);
  }

  /** An ERROR INDICATION ends the request that it names by its procedure or by a UE id, unless that goes on (10.3.4.2). */
  private blame(requester: End | undefined, ies: Messages['ErrorIndication'], cause: string | undefined): void {
    const { criticalityDiagnostics: about, oldNGRANnodeUEXnAPID: oldId, newNGRANnodeUEXnAPID: newId } = ies;
    if (about?.triggeringMessage && about.triggeringMessage !== 'initiating-message') return;
    const items = about?.iesCriticalityDiagnostics ?? [];
    if (items.length > 0 && items.every(({ ieCriticality }) => ieCriticality !== 'reject')) return;
    for (const { code } of CLASS_1) {
      if ((about?.procedureCode ?? code) !== code) continue;
      const key = ID_KEYS.get(code);
      // The M-node's id is the New one (9.1.3.12). Where the procedure is named, an id in the other IE is taken too.
      const due = /^(m|new)NGRAN/.test(key ?? '') ? [newId, oldId] : [oldId, newId];
      const named = about?.procedureCode !== undefined;
      const ids =
        key === undefined ? (named ? [undefined] : []) : due.slice(0, named ? 2 : 1).filter((id) => id !== undefined);
      const [request] = ids.flatMap((id) => this.requests.of(this.keyOf(requester, code, id)));
      if (request === undefined) continue;
      this.end(request, 'errorIndications', cause ?? 'none');
      return;
    }
  }

  /** The end that has said nothing yet, and has a request that this answers. */
  private asked({ path }: FoundPdu, { code }: ProcedureSchema, id: unknown): End | undefined {
    return this.oneWay.find(
      (end) =>
        !end.hasSent &&
        end.first.port === path?.from.port &&
        end.other.first.port === path.to.port &&
        this.requests.of(this.keyOf(end.other, code, id)).length > 0,
    );
  }

  private keyOf(requester: End | undefined, code: number, id: unknown): string {
    return `${this.partyAt(requester).number} ${code} ${id}`;
  }

  /** Another node at the same address is another party, and the requests of the one before it stay unanswered. */
  private partyAt(end: End | undefined, name?: string): Party {
    if (end === undefined) return this.unknown;
    let party = this.parties.get(end);
    if (party === undefined || (name && party.name && party.name !== name)) {
      party = { number: ++this.partiesMade, end };
      this.parties.set(end, party);
    }
    party.name ??= name;
    return party;
  }

  private tally(code: number, from: Party, to: Party): Tally {
    const key = `${code} ${from.number} ${to.number}`;
    const known = this.tallies.get(key);
    if (known) return known.tally;
    if (this.tallies.size >= MAX_TALLIES && from !== this.unknown) return this.tally(code, this.unknown, this.unknown);
    const tally = new Tally();
    this.tallies.set(key, { code, from, to, tally });
    return tally;
  }

  /** Call it once, at the end. */
  report(): StatsReport {
    this.requests.end();
    const nodes = new Map<string, Set<string>>();
    const atAddress = new Map<string, string | undefined>();
    const parties = new Set([...this.tallies.values()].flatMap(({ from, to }) => [from, to]));
    for (const { name, end } of parties)
      for (const key of (name && end?.addresses.keys()) || [])
        atAddress.set(key, (atAddress.has(key) ? atAddress.get(key) : name) === name ? name : undefined);
    const nameOf = ({ name, end }: Party): string => {
      const keys = [...(end?.addresses.keys() ?? [])];
      const chosen = name ?? keys.map((key) => atAddress.get(key)).find(Boolean) ?? end?.label ?? 'unknown';
      nodes.set(chosen, new Set([...(nodes.get(chosen) ?? []), ...keys]));
      return chosen;
    };
    const names = new Map([...parties].map((party) => [party, nameOf(party)]));

    const rows = new Map<string, { code: number; from: string; to: string; tally: Tally }>();
    for (const { code, tally, ...pair } of this.tallies.values()) {
      const [from = '', to = ''] = [names.get(pair.from), names.get(pair.to)];
      const row = rows.get(`${code} ${from} ${to}`);
      if (row) row.tally.merge(tally);
      else rows.set(`${code} ${from} ${to}`, { code, from, to, tally });
    }
    const procedures = [...rows.values()]
      .sort((a, b) => a.code - b.code || a.from.localeCompare(b.from) || a.to.localeCompare(b.to))
      .map(({ code, from, to, tally }): ProcedureStats => {
        const procedure = xnap.messageByCode('initiatingMessage', code)?.procedure;
        return {
          procedure: procedure ? asn1Name(procedure.name) : `unknown-${code}`,
          procedureCode: code,
          class: procedure && (procedure.successfulOutcome ? 1 : 2),
          from,
          to,
          ...tally.counts,
          causes: Object.fromEntries([...tally.causes].sort(([, a], [, b]) => b - a)),
          latencyMs: tally.latencies.summary(),
        };
      });
    return {
      pdus: this.pdus,
      undecodable: this.undecodable,
      seconds: this.last >= this.first ? Math.round((this.last - this.first) * 1000) / 1e6 : null,
      nodes: [...nodes].map(([name, addresses]) => ({ name, addresses: [...addresses] })),
      procedures,
      givenUp: this.requests.givenUp,
    };
  }
}
