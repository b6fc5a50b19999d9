import { type AnyProtocol, toPlainJson } from '@xnplane/aper';
import type { Endpoint, FoundPdu } from '@xnplane/capture';
import { type AnyPdu, jsonLine, maskedJson, messageTitle, pduTree, summarise, treeText } from '@xnplane/display';
import { Ladder } from './ladder.ts';

/** What to print for each PDU in turn. `names` are those of its sender and its receiver, where they are known. */
export type Format = (protocol: AnyProtocol, pdu: AnyPdu, found: FoundPdu, names?: readonly [string, string]) => string;

/** With more parties than this the ladder starts afresh, so that it stays within a terminal. */
const MAX_PARTIES = 6;

export const FORMATS = {
  jer: (): Format => (protocol, pdu) => protocol.toJer(pdu),
  json,
  tree,
  ladder,
};

export function endpointText({ address, port, udpPort }: Endpoint): string {
  return `${address.includes(':') ? `[${address}]` : address}:${port}${udpPort ? ` (UDP ${udpPort})` : ''}`;
}

/** The form of `ctl watch --json`. A capture has no own side, so `sent` is absent. */
function json(options: { showSecrets?: boolean }): Format {
  return (protocol, pdu, { time, path }) => {
    const plain = toPlainJson(pdu);
    const content = (options.showSecrets ? plain : maskedJson([protocol], plain)) as object;
    const when = time === undefined ? undefined : new Date(time);
    return jsonLine({ time: when, protocol: protocol.schema.protocol, ...path, ...content });
  };
}

function tree(options: { showSecrets?: boolean }): Format {
  return (protocol, pdu, { place, bytes, time, path }) => {
    const heading = [
      place,
      time !== undefined && new Date(time).toJSON(),
      path && `${endpointText(path.from)} → ${endpointText(path.to)}, stream ${path.stream}`,
      protocol.schema.protocol === 'ngap' ? 'NGAP' : 'XnAP',
      `${bytes.length} bytes`,
    ];
    return `# ${heading.filter(Boolean).join(', ')}\n${treeText(pduTree(protocol, pdu, options))}\n`;
  };
}

/** A stream does not say ahead who is in it, so each party gets its column when it first appears. */
function ladder(): Format {
  let parties: string[] = [];
  let start: number | undefined;
  const letter = (party: string): string => String.fromCharCode(65 + parties.indexOf(party));
  return (protocol, pdu, { place, bytes, time, path }, names) => {
    start ??= time;
    const seconds = time === undefined || start === undefined ? '' : ((time - start) / 1000).toFixed(6);
    const margin = `${place.padEnd(13)}${seconds.padStart(12)}`;
    const detail = summarise(protocol, pdu, bytes.length) + (protocol.schema.protocol === 'ngap' ? ', NGAP' : '');
    if (path === undefined)
      return `${seconds ? margin : place.padEnd(11)}  ${messageTitle(pdu.type).padEnd(30)}  ${detail}`;

    // A node uses several ports, so it is known by its address, unless it shares that with the other end.
    const name = (end: Endpoint): string => (path.from.address === path.to.address ? endpointText(end) : end.address);
    const [from, to] = names ?? [name(path.from), name(path.to)];
    const ends = [...new Set([from, to])];
    const strangers = ends.filter((party) => !parties.includes(party));
    if (strangers.length > 0)
      parties = parties.length + strangers.length > MAX_PARTIES ? ends : [...parties, ...strangers];
    const drawing = new Ladder(parties.map(letter));
    const rung = margin + drawing.rung(letter(from), letter(to), pdu.type, detail);
    if (strangers.length === 0) return rung;
    const legend = parties.map((party) => `${letter(party)} = ${party}`).join(', ');
    return `\n${legend}\n${' '.repeat(margin.length)}${drawing.header()}\n${rung}`;
  };
}
