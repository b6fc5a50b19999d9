import { ownedTable, sharedTable } from '@xnplane/engine';

/** A TNL association whose setup has succeeded. Until then it carries setup messages only. */
export interface OperationalLink {
  readonly neighbour: string;
  /** The number of the message that completed the setup. A message with a lower number is a logical error. */
  readonly since: number;
  /** In RAN sharing: the first interface instance, to which a message that names none belongs. */
  readonly instance?: number | undefined;
}

export const operationalLinks = sharedTable<OperationalLink>('link');

/** For each TNL association that the other end dialled, its address. Only the association's global partition has it. */
export const callerAddresses = ownedTable<string>('caller-address');
