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
  machine,
  type Next,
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
  HOST_LATE,
  neighbourCells,
  nrCgi,
  ownCell,
  ownCells,
  WRONG_STATE,
} from '@xnplane/ran';
import type { ODSIB1ConfigurationProvisionResponse as Echo } from '@xnplane/xnap';
import type { Ended } from '../interface/host-contract.ts';
import { echoing, type Interface, indicating, interfaceOf } from '../interface/instances.ts';
import { type Broadcast, broadcastOdSib1, odSib1BroadcastEnded } from './host-contract.ts';

/** Once a TNL association has this many NES cells, only cells that the neighbour has listed are taken. */
const MAX_NES_CELLS = 256;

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
          return isIdle(state) ? end('stopped') : state;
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
        return end('stopped', { reason: 'requested' });
      },
      withdraw(state, { cellA }, self) {
        const stopping = state.broadcasts.filter((one) => cellA === undefined || one.cellA === cellA);
        if (stopping.length === 0) throw new Rejection('not-found', 'there is no such broadcast');
        return stopBroadcasts(state, stopping, 'host', self);
      },
      review: (state, _, self) => review(state, self),
    },
  },
  // An ending without a reason follows a start that the host refused, so nothing was being broadcast.
  exit(state, { reason }: Ended<unknown>, self) {
    if (reason) tellEnded(state, [...state.broadcasts, ...state.asked], reason, self);
  },
});

function isIdle({ broadcasts, asked }: Providing): boolean {
  return broadcasts.length + asked.length === 0;
}

function canBroadcast(step: Step, cellA: CellName | undefined): boolean {
  if (step.config.node.type !== 'gnb') return false;
  const cells = cellA === undefined ? ownCells(step) : [ownCell(step, cellA)];
  return cells.some((cell) => cell && !cell.dormant);
}

function review(state: Providing, self: Self): Next<Providing> {
  const impossible = state.broadcasts.filter(({ cellA }) => !canBroadcast(self, cellA));
  return impossible.length > 0 ? stopBroadcasts(state, impossible, 'cell-gone', self) : state;
}

/** 8.4.18.2: an update without Cell A ID means that all broadcasting for the NES cell has stopped. */
function stopBroadcasts(state: Providing, stopping: readonly Broadcast[], reason: string, self: Self): Next<Providing> {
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
  const next = { ...state, broadcasts };
  if (isIdle(next)) return end('stopped', { reason });
  tellEnded(state, stopping, reason, self);
  return next;
}

function tellEnded({ nesCell }: Providing, ended: readonly Broadcast[], reason: string, self: Self): void {
  for (const cellA of new Set(ended.map((one) => one.cellA)))
    self.tell(odSib1BroadcastEnded, { neighbour: self.neighbour, nesCell, cellA, reason });
}

export const providerOf = (step: Step, link: TnlAssociationId, nesCell: CellName): Ref<Events> =>
  provider.refAt(step, link, nesCell);

/** Stops the broadcasts that a change of our cells has made impossible. */
export function reviewBroadcasts(step: Step, link: TnlAssociationId): void {
  for (const ref of step.refs(link)) {
    const state = provider.stateAt(step, ref);
    if (state) step.signal(providerOf(step, link, state.nesCell), 'review', undefined);
  }
}

/** 8.4.17 does not ask that the neighbour has listed the NES cell. Unlisted cells are only bounded in number. */
function takesNesCell(step: Step, { link, neighbour }: Interface, nesCell: CellName): boolean {
  if (step.get(neighbourCells, nesCell)?.neighbour === neighbour) return true;
  if (step.instance(providerOf(step, link, nesCell))) return true;
  return step.refs(link).filter((ref) => provider.stateAt(step, ref)).length < MAX_NES_CELLS;
}

const requested = receiver('ODSIB1ConfigurationProvisionRequest', ({ link, seq, ies }, step) => {
  const { start, stop } = ies.requestType;
  const nesCellID = start?.nesCellID ?? stop;
  const xn = interfaceOf(step, link, ies.interfaceInstanceIndication);
  // 8.4.1.4 for an instance that is not set up. A type of request that a later release adds names no cell.
  if (xn === undefined || nesCellID === undefined) {
    const failure = { nesCellID, cellAID: start?.cellAID, cause: WRONG_STATE, ...echoing(ies) };
    step.sendOn(link, 'ODSIB1ConfigurationProvisionFailure', failure);
    return;
  }
  const echo = { nesCellID, cellAID: start?.cellAID, ...echoing(ies) };
  const nesCell = cellName({ nr: nesCellID });
  const ref = providerOf(step, link, nesCell);
  if (start === undefined) {
    // A stop may cross our status update, so it succeeds even where nothing is broadcast.
    if (step.instance(ref)) step.signal(ref, 'stop', echo);
    else step.sendOn(link, 'ODSIB1ConfigurationProvisionResponse', echo);
    return;
  }
  const cellA = start.cellAID && cellName({ nr: start.cellAID });
  // 8.4.17.3: the configuration can be transmitted only in an NR cell of ours that is on the air.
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

export const providerDefinitions: readonly Definition[] = [provider, broadcastOdSib1, odSib1BroadcastEnded, requested];
