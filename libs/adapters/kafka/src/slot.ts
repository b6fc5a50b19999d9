import { decodeEnvelope, type Enveloped } from '@xnplane/contracts';
import type { Partition, PartitionOwner } from '@xnplane/engine';
import { reasonOf } from '@xnplane/telemetry';
import type { KafkaMessage } from 'kafkajs';
import type { KafkaBus } from './kafka-bus.ts';

/** Feeds the records of one Kafka partition to its owner. */
export class Slot {
  readonly partition: Partition;
  readonly owner: PartitionOwner;
  readonly generation: number;
  /** The offset of the next record to take. */
  next: number;
  /** Timers wait until the records before this offset are taken. It is unknown while the group rebalances. */
  private horizon: number | undefined;
  /** The offset after the last record that Kafka is known to have. */
  private end = 0;

  constructor(partition: Partition, owner: PartitionOwner, generation: number, start: number) {
    this.partition = partition;
    this.owner = owner;
    this.generation = generation;
    this.next = start;
  }

  get lag(): number {
    return Math.max(0, this.end - this.next) + this.owner.backlog;
  }

  /** The offset from which a successor would have to read. */
  get settled(): number | undefined {
    if (!this.owner.busy) return this.next;
    return this.owner.position === undefined ? undefined : Number(this.owner.position) + 1;
  }

  setHorizon(end: number | undefined): void {
    this.horizon = end;
    this.end = end ?? this.end;
    this.owner.setCaughtUp(end !== undefined && this.next >= end);
  }

  /** Takes records in order. It stops, and gives false, at one of a later generation of the store. */
  take(messages: readonly KafkaMessage[], end: number, bus: KafkaBus): boolean {
    const fetchedAt = Date.now();
    for (const { offset, value } of messages) {
      if (Number(offset) < this.next) continue;
      const record = value ?? new Uint8Array();
      let enveloped: Enveloped | undefined;
      try {
        enveloped = decodeEnvelope(record, fetchedAt);
      } catch (error) {
        void bus.refuse(
          this.partition,
          error instanceof Error && error.name === 'FormatError' ? reasonOf(error) : 'a record is not an envelope',
          record,
        );
      }
      if (enveloped && enveloped.generation > this.generation) return false;
      if (enveloped?.generation === this.generation) this.owner.push(enveloped.input, offset);
      this.next = Number(offset) + 1;
    }
    if (this.horizon === undefined) this.end = end;
    else this.setHorizon(end);
    return true;
  }
}
