/** The IEs that a host can give to one session, DRB or flow of a message. */

import { CodecError, propertyTypes, resolve, type SequenceType } from '@xnplane/aper';
import { converted } from '@xnplane/signalling';
import { type Types, xnap } from '@xnplane/xnap';
import type { z } from 'zod';

/** The types that describe a session, a DRB or a flow in an addition or a modification. */
const ITEM_TYPES = [
  'PDUSessionsToBeModifiedSNModRequestItem',
  'PDUSessionResourceSetupInfoSNterminated',
  'PDUSessionResourceSetupResponseInfoSNterminated',
  'PDUSessionResourceModificationResponseInfoSNterminated',
  'DRBsToBeSetupListSetupMNterminatedItem',
  'DRBsToBeSetupListSetupResponseSNterminatedItem',
  'DRBsToBeModifiedListModificationMNterminatedItem',
  'DRBsToBeModifiedListModifiedSNterminatedItem',
  'DRBsToBeModifiedListModRqdMNterminatedItem',
  'DRBsAdmittedListSetupResponseMNterminatedItem',
  'DRBsAdmittedListModConfirmSNterminatedItem',
  'QoSFlowsToBeSetupListModifiedSNterminatedItem',
  'QoSFlowsMappedtoDRBSetupResponseSNterminatedItem',
  'QoSFLowsToBeForwardedItem',
] as const satisfies readonly (keyof Types)[];

type ItemType = (typeof ITEM_TYPES)[number];

/** The ids and the lists of items are the node's. A host that must replace them does so in the `ies` of the message. */
export const STRUCTURE =
  /^(pduSessionId|drbID|qfi|qosFlowIdentifier|[sm]nTerminated|drbsToBe.*|qosFlows(ToBe|Mapped).*List|qosFlowsMappedtoDRBSetup(MN|ResponseSN)terminated)$/;

export type ItemIeValues = { [Name in ItemType]: Partial<Types[Name]> }[ItemType];

/** An IE has one name in all the items, but not always one type, so the message checks its value once more. */
function readIe(name: string, given: unknown): unknown {
  const holders = STRUCTURE.test(name)
    ? []
    : ITEM_TYPES.filter((type) => propertyTypes(xnap.schema, resolve(xnap.schema, type) as SequenceType).has(name));
  let fault = new CodecError(`${name} is not an IE that a session, a DRB or a flow can be given`);
  for (const holder of holders) {
    try {
      return Object.values(xnap.fromPlainJson(holder, { [name]: given }))[0];
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      fault = error;
    }
  }
  throw fault;
}

export const itemIeValues: z.ZodType<ItemIeValues, ItemIeValues> = converted((given) => {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) throw new CodecError('expected an object');
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries.map(([name, value]) => [name, readIe(name, value)]));
});
