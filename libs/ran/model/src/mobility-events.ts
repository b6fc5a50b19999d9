/**
 * What the UE families tell the global procedures.
 *
 * - Source and target call `rememberHandover` when a handover that was prepared ends, however it ends.
 * - A target calls `collectUeData` when the UE has arrived, and an S-node when its addition is complete.
 * - An S-node calls `endUeData` when its release begins, or its association ends without one.
 */
import { machineId, ownedTable, type Self, type State, type Step, type TnlAssociationId } from '@xnplane/engine';
import type { DataCollectionID } from '@xnplane/xnap';
import type { CellName, NodeName, UeId } from './names.ts';

export interface EndedHandover {
  readonly role: 'source' | 'target';
  readonly ue: UeId;
  /** The result that the machine ended with, such as `completed` or `cancelled`. */
  readonly result: string;
  /** A target need not know it. */
  readonly sourceCell?: CellName | undefined;
  readonly targetCell: CellName;
  /** The UE's C-RNTI in our own cell, if the host gave one. */
  readonly cRnti?: number | undefined;
  /** The latest that the source sent, in HANDOVER REQUEST or SN STATUS TRANSFER. */
  readonly mobilityInformation?: number | undefined;
}

export interface RecentHandover extends EndedHandover {
  readonly neighbour: NodeName;
  /** The UE XnAP IDs of the association: ours, and the neighbour's. */
  readonly localId: number;
  readonly peerIds: readonly number[];
  /** When it ended. */
  readonly at: number;
}

/** A ring in each partition. A handover reads no shared record for it, and it needs no timer to stay small. */
const ring = ownedTable<RecentHandover>('recent-handover');
const SLOTS = 4096;
const FOLDER = 'slot';

/** Call it from the association's own step, such as its `exit`. */
export function rememberHandover(self: Self, handover: EndedHandover): void {
  const { neighbour, localId, peerIds, now: at } = self;
  // A partition's ids rise in strides of this size (`Topology.idAt`), so they go round the ring in order.
  const slot = Math.floor(self.store.nextId(ring.name, () => false) / (2 * self.topology.partitions)) % SLOTS;
  self.put(ring, `${FOLDER}/${slot}`, Object.assign({}, handover, { neighbour, localId, peerIds, at }));
}

/** This partition's handovers that are recent still. It drops the others, and those that `forget` picks. */
export function recentHandovers(step: Step, forget?: (handover: RecentHandover) => boolean): RecentHandover[] {
  const keys = step.store.keys(ring, FOLDER).map((slot) => `${FOLDER}/${slot}`);
  step.store.prefetch(ring, keys);
  const oldest = step.now - step.config.recentHandoversMs;
  const kept: RecentHandover[] = [];
  for (const key of keys) {
    const handover = step.get(ring, key) as RecentHandover;
    if (handover.at < oldest || forget?.(handover)) step.remove(ring, key);
    else kept.push(handover);
  }
  return kept;
}

export interface CollectedUe {
  readonly id: DataCollectionID;
  /** The collection follows this UE context, and ends when it goes or its `state` changes. */
  readonly ue: UeId;
  /** The UE XnAP ID that the source, or the M-node, allocated. */
  readonly peerId: number;
}

/** The machine that reports a data collection. Its key is the NG-RAN node1 Measurement ID. */
export const DATA_REPORTER = machineId<State, { collect: CollectedUe; ueLeft: UeId }>('data-collection-reporter');

function reporterOf(step: Step, link: TnlAssociationId, id: DataCollectionID): ReturnType<typeof DATA_REPORTER.refAt> {
  return DATA_REPORTER.refAt(step, link, String(id.ngranNode1MeasurementID), step.topology.byKey('global', link));
}

/** 8.2.1.2, 8.3.1.2: starts what the request's Data Collection ID asks for. An id that names nothing has no effect. */
export function collectUeData(step: Step, link: TnlAssociationId, collected: CollectedUe): void {
  step.signal(reporterOf(step, link, collected.id), 'collect', collected);
}

/** 8.4.13.2: ends the collection for a UE that this node serves as secondary, and so has no UE context of. */
export function endUeData(step: Step, link: TnlAssociationId, id: DataCollectionID | undefined, ue: UeId): void {
  if (id) step.signal(reporterOf(step, link, id), 'ueLeft', ue);
}
