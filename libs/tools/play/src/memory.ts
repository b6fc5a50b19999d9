/** What the defaults of later messages are made from. */
import { randomInt } from 'node:crypto';
import { bitStringValue } from '@xnplane/aper';
import { type Acquaintance, type Persona, servedCells, setupRequest } from '@xnplane/probe';
import type { TargetCGI, XnSetupResponse } from '@xnplane/xnap';
import type { Ies } from './scenario/steps.ts';
import { type Message, Ue } from './ue.ts';

const CELL_BITS = 36;

/** What holds for the whole association: who we are, and what the node has said of itself. */
export class Neighbourhood {
  readonly persona: Persona;
  node: XnSetupResponse | undefined;
  /** Ids begin at random, so that a run meets nothing that an earlier one left. */
  private lastUeId = randomInt(2 ** 24, 2 ** 28);

  constructor(persona: Persona) {
    this.persona = persona;
  }

  newUeId(): number {
    return ++this.lastUeId;
  }

  /** `--cell`, or the first that the node lists, or else cell 1 of its id. */
  get cell(): TargetCGI {
    const { cell, identity } = this.persona;
    const listed = cell ?? (this.node && servedCells(this.node)[0]?.cgi);
    if (listed) return listed;
    const gnb = this.node?.globalNGRANNodeID?.gnb;
    const id = gnb?.gnbId.gnbID;
    const first = id ? bitStringValue(id) * 2 ** (CELL_BITS - id.length) : 0;
    return { nr: { plmnId: gnb?.plmnId ?? identity.plmn, nrCI: first + 1 } };
  }

  get acquaintance(): Acquaintance {
    const node = this.node?.taiSupportList ? this.node : setupRequest(this.persona.identity).ies;
    const { identity, handoverPreparation } = this.persona;
    return { settings: { identity, handoverPreparation, cell: this.cell }, node };
  }
}

/** What one run of a scenario has seen. */
export class Memory {
  readonly neighbourhood: Neighbourhood;
  readonly variables = new Map<string, { readonly value: unknown; readonly secret: boolean }>();
  readonly ues = new Map<string, Ue>();
  /** The latest Measurement IDs, by the key of their IE. */
  readonly measurement: Record<string, unknown> = {};
  private readonly received = new Map<string, Ies>();

  constructor(neighbourhood: Neighbourhood) {
    this.neighbourhood = neighbourhood;
  }

  ue(label: string): Ue {
    const name = this.nameOf(label);
    const ue = this.ues.get(name) ?? new Ue();
    this.ues.set(name, ue);
    return ue;
  }

  /** The latest message of that name that a step about this UE has taken. */
  last(type: string, label: string): Ies | undefined {
    return this.received.get(`${type} ${this.nameOf(label)}`);
  }

  note(message: Message, label: string, sent: boolean): void {
    this.ue(label).learn(message, sent);
    if (!sent) this.received.set(`${message.type} ${this.nameOf(label)}`, message.ies);
    for (const key of ['ngranNode1MeasurementID', 'ngranNode2MeasurementID'])
      this.measurement[key] = message.ies[key] ?? this.measurement[key];
  }

  private nameOf(label: string): string {
    return label.startsWith('$') ? String(this.variables.get(label.slice(1))?.value) : label;
  }
}
