/**
 * OD-SIB1 Configuration Provision and its Status Update (TS 38.423 8.4.17, 8.4.18) at the node that broadcasts.
 * One machine runs for each NES cell of the neighbour, while there is a configuration to keep.
 *
 *   ──▶ PROVISION REQUEST            start, start again with another configuration or cell, or stop
 *   RESPONSE | FAILURE ◀──
 *   STATUS UPDATE ◀──                when the host stops, or the broadcasting cell goes
 */

import {
  type Answered,
  type AnswerOf,
  type Definition,
  end,
  indication,
  machine,
  type Next,
  question,
  type Ref,
  Rejection,
  receiver,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import {
  type CellName,
  cellName,
  cellNamesOf,
  HOST_LATE,
  type NodeName,
  neighbourCells,
  neighbours,
  nrCellSchema,
  ownCell,
  ownCells,
} from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type { ODSIB1ConfigurationProvisionResponse as Echo } from '@xnplane/xnap';
import { z } from 'zod';
import { addressShape, interfaceCommand } from '../interface/commands.ts';
import { echoing, type Interface, indicating, interfaceOf, NOT_SET_UP } from '../interface/instances.ts';
import { nrCgi } from '../interface/values.ts';

/** A link with this many NES cells takes no more that its neighbour has not listed. */
const MAX_NES_CELLS = 256;

/** Without `cellA`, the host chooses the cells. */
interface Broadcast {
  readonly cellA?: CellName | undefined;
  /** The OD-SIB1-Config of TS 38.331. */
  readonly configuration: Uint8Array;
}

interface Subject {
  readonly neighbour: NodeName;
  readonly nesCell: CellName;
}

/** To accept is to broadcast, in place of any earlier configuration for the same two cells. */
export const broadcastOdSib1 = question<Subject & Broadcast>()(
  'broadcastOdSib1',
  z.discriminatedUnion('accept', [
    z.strictObject({ accept: z.literal(true) }),
    z.strictObject({ accept: z.literal(false), cause: xnapValue('Cause') }),
  ]),
);

/** The host must stop a broadcast. `reason` is `requested`, `host`, `cell-gone`, `reset` or `link-lost`. */
export const odSib1BroadcastEnded = indication<
  Subject & { readonly cellA: CellName | undefined; readonly reason: string }
>('odSib1BroadcastEnded');

interface Start extends Broadcast {
  readonly tag: string;
  readonly echo: Echo;
}

interface Providing {
  readonly name: 'providing';
  readonly xn: Interface;
  readonly nesCell: CellName;
  readonly broadcasts: readonly Broadcast[];
  /** The starts that wait for the host. */
  readonly asked: readonly Start[];
}

interface Events {
  start: Start;
  stop: Echo;
  broadcastOdSib1: Answered<AnswerOf<typeof broadcastOdSib1>>;
  withdraw: { cellA: CellName | undefined };
  review: undefined;
}

const provider = machine<Providing, Events>({
  name: 'od-sib1-provider',
  states: {
    providing: {
      start(state, start, self) {
        const { cellA, configuration, tag } = start;
        self.ask(broadcastOdSib1, { neighbour: self.neighbour, nesCell: state.nesCell, cellA, configuration }, tag);
        return { ...state, asked: [...state.asked, start] };
      },
      broadcastOdSib1(before, { answer, tag }, self) {
        const { cellA, configuration, echo } = before.asked.find((start) => start.tag === tag) as Start;
        const state = { ...before, asked: before.asked.filter((start) => start.tag !== tag) };
        if (!answer?.accept) {
          self.send('ODSIB1ConfigurationProvisionFailure', { ...echo, cause: answer?.cause ?? HOST_LATE });
          return unlessEmpty(state);
        }
        self.send('ODSIB1ConfigurationProvisionResponse', echo);
        const others = state.broadcasts.filter((other) => other.cellA !== cellA);
        // The cell may have gone while the host decided.
        return review({ ...state, broadcasts: [...others, { cellA, configuration }] }, self);
      },
      stop(state, echo, self) {
        const cause = { radioNetwork: 'procedure-cancelled' } as const;
        for (const start of state.asked) self.send('ODSIB1ConfigurationProvisionFailure', { ...start.echo, cause });
        self.send('ODSIB1ConfigurationProvisionResponse', echo);
        tellEnded(state, [...state.broadcasts, ...state.asked], 'requested', self);
        return end('stopped');
      },
      withdraw(state, { cellA }, self) {
        const stopping = state.broadcasts.filter((one) => cellA === undefined || one.cellA === cellA);
        if (stopping.length === 0) throw new Rejection('not-found', 'there is no such broadcast');
        return giveUp(state, stopping, 'host', self);
      },
      review: (state, _, self) => review(state, self),
      aborted(state, reason, self) {
        tellEnded(state, [...state.broadcasts, ...state.asked], reason, self);
        return end('aborted', { reason });
      },
    },
  },
});

function unlessEmpty(state: Providing): Next<Providing> {
  return state.broadcasts.length + state.asked.length > 0 ? state : end('stopped');
}

function canBroadcast(step: Step, cellA: CellName | undefined): boolean {
  if (step.config.node.type !== 'gnb') return false;
  const cells = cellA === undefined ? ownCells(step) : [ownCell(step, cellA)];
  return cells.some((cell) => cell && !cell.dormant);
}

function review(state: Providing, self: Self): Next<Providing> {
  const impossible = state.broadcasts.filter(({ cellA }) => !canBroadcast(self, cellA));
  return impossible.length > 0 ? giveUp(state, impossible, 'cell-gone', self) : state;
}

/** 8.4.18.2: an update without Cell A ID means that all broadcasting for the NES cell has stopped. */
function giveUp(state: Providing, stopping: readonly Broadcast[], reason: string, self: Self): Next<Providing> {
  const broadcasts = state.broadcasts.filter((one) => !stopping.includes(one));
  const cells = stopping.map(({ cellA }) => cellA);
  for (const cellA of cells.includes(undefined) ? [undefined] : cells) {
    self.send('ODSIB1ConfigurationProvisionStatus', {
      nesCellID: nrCgi(state.nesCell),
      cellAID: cellA === undefined ? undefined : nrCgi(cellA),
      provisionStatus: 'stopped',
      ...indicating(state.xn),
    });
  }
  tellEnded(state, stopping, reason, self);
  return unlessEmpty({ ...state, broadcasts });
}

function tellEnded({ nesCell }: Providing, ended: readonly Broadcast[], reason: string, self: Self): void {
  for (const cellA of new Set(ended.map((one) => one.cellA)))
    self.tell(odSib1BroadcastEnded, { neighbour: self.neighbour, nesCell, cellA, reason });
}

const providerOf = (step: Step, link: TnlAssociationId, nesCell: CellName): Ref<Events> =>
  provider.refAt(step, link, nesCell);

/** After our cells have changed. */
export function reviewBroadcasts(step: Step, link: TnlAssociationId): void {
  for (const ref of step.refs(link)) if (provider.stateAt(step, ref)) step.signal(ref, 'review', undefined);
}

/** 8.4.1.2: a neighbour that gave a partial list of cells, or none, has cells that we do not know. */
function takesNesCell(step: Step, { link, neighbour }: Interface, nesCell: CellName): boolean {
  const listed = step.get(neighbourCells, nesCell);
  if (listed) return listed.neighbour === neighbour;
  if (step.instance(providerOf(step, link, nesCell))) return true;
  const partial = step.get(neighbours, neighbour)?.details.partialListIndicatorNR !== undefined;
  if (ownCell(step, nesCell) || (!partial && cellNamesOf(step, neighbour).length > 0)) return false;
  return step.refs(link).filter((ref) => provider.stateAt(step, ref)).length < MAX_NES_CELLS;
}

const requested = receiver('ODSIB1ConfigurationProvisionRequest', ({ link, seq, ies }, step) => {
  const { start, stop } = ies.requestType;
  const nesCellID = start?.nesCellID ?? stop;
  const xn = interfaceOf(step, link, ies.interfaceInstanceIndication);
  if (xn === undefined || nesCellID === undefined) {
    const failure = { nesCellID, cellAID: start?.cellAID, cause: NOT_SET_UP, ...echoing(ies) };
    step.sendOn(link, 'ODSIB1ConfigurationProvisionFailure', failure);
    return;
  }
  const echo = { nesCellID, cellAID: start?.cellAID, ...echoing(ies) };
  const nesCell = cellName({ nr: nesCellID });
  const ref = providerOf(step, link, nesCell);
  if (start === undefined) {
    // A stop may cross our status update, so one for nothing succeeds.
    if (step.instance(ref)) step.signal(ref, 'stop', echo);
    else step.sendOn(link, 'ODSIB1ConfigurationProvisionResponse', echo);
    return;
  }
  const cellA = start.cellAID && cellName({ nr: start.cellAID });
  if (!takesNesCell(step, xn, nesCell) || !canBroadcast(step, cellA)) {
    step.sendOn(link, 'ODSIB1ConfigurationProvisionFailure', {
      ...echo,
      cause: { radioNetwork: 'cell-not-available' },
    });
    return;
  }
  if (step.instance(ref) === undefined)
    step.spawn(provider, xn, nesCell, () => ({ name: 'providing' as const, xn, nesCell, broadcasts: [], asked: [] }));
  step.signal(ref, 'start', { cellA, configuration: start.odsib1Configuration, tag: String(seq), echo });
});

/** The host no longer broadcasts for a neighbour's cell: in `cellA`, or else anywhere. */
export const stopOdSib1Broadcast = interfaceCommand()(
  'stopOdSib1Broadcast',
  z.strictObject({ ...addressShape, nesCell: nrCellSchema, cellA: nrCellSchema.optional() }),
  ({ nesCell, cellA }, { link }, step) => {
    const ref = providerOf(step, link, nesCell);
    if (step.instance(ref) === undefined) throw new Rejection('not-found', 'there is no such broadcast');
    step.forward(ref, 'withdraw', { cellA });
  },
);

export const providerDefinitions: readonly Definition[] = [
  provider,
  broadcastOdSib1,
  odSib1BroadcastEnded,
  requested,
  ...stopOdSib1Broadcast.definitions,
];
