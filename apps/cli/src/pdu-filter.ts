import type { AnyProtocol } from '@xnplane/aper';
import { type AnyPdu, messageTitle, ueIds } from '@xnplane/display';
import { closest } from '@xnplane/text';
import { UsageError } from './usage-error.ts';

export interface FilterOptions {
  readonly ue?: readonly string[];
  readonly procedure?: readonly string[];
}

const bare = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

/** A PDU passes if it has one of the UE ids, and is of one of the procedures. */
export function pduFilter(
  { ue, procedure }: FilterOptions,
  protocols: readonly AnyProtocol[],
): (protocol: AnyProtocol, pdu: AnyPdu) => boolean {
  const ids = ue?.map(ueId);
  const messages = procedure && new Set(procedure.flatMap((name) => messagesCalled(name, protocols)));
  return (protocol, pdu) =>
    (messages?.has(protocol.message(pdu.type)) ?? true) &&
    (ids === undefined || ueIds(protocol, pdu).some((id) => ids.includes(id)));
}

function ueId(text: string): number {
  if (/^(\d{1,13}|0x[0-9a-f]{1,10})$/i.test(text)) return Number(text);
  throw new UsageError(`--ue takes a UE XnAP ID or UE NGAP ID, such as 4711 or 0x1267, not ${JSON.stringify(text)}.`);
}

function messagesCalled(name: string, protocols: readonly AnyProtocol[]): unknown[] {
  const all = protocols.flatMap((protocol) => protocol.messages);
  const called = all.filter((message) =>
    [message.procedure.name, String(message.procedure.code), message.name, messageTitle(message.name)].some(
      (known) => bare(known) === bare(name),
    ),
  );
  if (called.length > 0) return called;
  const meant = closest(
    name,
    all.flatMap((message) => [message.procedure.name, message.name]),
  );
  const hint = meant ? `Did you mean ${meant}?` : 'Give one such as handoverPreparation, XnSetupRequest or 17.';
  throw new UsageError(`There is no procedure or message ${JSON.stringify(name)}. ${hint}`);
}
