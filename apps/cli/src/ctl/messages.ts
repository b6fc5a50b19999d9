import { type AnyProtocol, CodecError, toPlainJson } from '@xnplane/aper';
import type { SctpMessage } from '@xnplane/capture';
import type { host } from '@xnplane/contracts';
import { type AnyPdu, jsonLine, maskedJson } from '@xnplane/display';
import { watchMessages } from '@xnplane/host/calls';
import { ngap } from '@xnplane/ngap';
import { xnap } from '@xnplane/xnap';
import { openCapture } from '../output/capture.ts';
import { endpointText, FORMATS } from '../output/formats.ts';
import { type FilterOptions, pduFilter } from '../pdu-filter.ts';
import { inspect } from '../protocols.ts';
import { type ApiOptions, type Connection, withApi } from './connection.ts';

interface Options extends ApiOptions, FilterOptions {
  readonly count?: number;
  readonly seconds?: number;
}

interface Seen extends SctpMessage {
  readonly number: number;
  readonly sent: boolean;
  readonly protocol: AnyProtocol;
  readonly pdu: AnyPdu | CodecError;
}

const OWN = 'this node';
const PROTOCOLS = [xnap.untyped, ngap.untyped];

/** Passes on each PDU that the filters keep, until a limit or a signal. One that does not decode is always kept. */
async function follow(api: Connection, options: Options, start: () => (seen: Seen) => void): Promise<number> {
  const wanted = pduFilter(options, PROTOCOLS);
  await api.status();
  const take = start();
  const stream = api.hasVersion2 ? watchMessages(api.grpc) : api.grpc.watchMessages({});
  let stopped = false;
  const stop = (): void => {
    stopped = true;
    stream.cancel();
  };
  const timer = options.seconds === undefined ? undefined : setTimeout(stop, options.seconds * 1000);
  process.once('SIGINT', stop).once('SIGTERM', stop);
  // The stream has no first response. A call that is made after it, and answered, shows that the node has it.
  api.status().then(
    ({ node }) => console.error(`Watching ${node}. Ctrl-C stops.`),
    () => {},
  );
  let number = 0;
  try {
    for await (const passing of stream as AsyncIterable<host.WatchMessagesResponse>) {
      const { sent, stream, ppid, aper: bytes } = passing;
      const protocol = passing.protocol === 'ngap' ? ngap.untyped : xnap.untyped;
      const pdu = inspect(protocol, bytes);
      if (!(pdu instanceof CodecError || wanted(protocol, pdu))) continue;
      const local = { address: passing.localAddress, port: passing.localPort };
      const peer = { address: passing.peerAddress, port: passing.peerPort };
      const [from, to] = sent ? [local, peer] : [peer, local];
      const time = performance.timeOrigin + performance.now();
      take({ number: ++number, time, from, to, sent, stream, ppid, bytes, protocol, pdu });
      if (number === options.count) break;
      if (process.stdout.writableNeedDrain) await new Promise((resolve) => process.stdout.once('drain', resolve));
    }
  } catch (error) {
    if (!stopped) throw error;
  } finally {
    clearTimeout(timer);
    process.off('SIGINT', stop).off('SIGTERM', stop);
    stream.on('error', () => {}).cancel();
  }
  return number;
}

export function watch(options: Options & { format: 'ladder' | 'tree'; showSecrets?: boolean }): Promise<void> {
  const format = FORMATS[options.format](options);
  const forPeople = ({ number, time, from, to, sent, stream, bytes, protocol, pdu }: Seen): string => {
    const place = `PDU ${number}`;
    if (pdu instanceof CodecError) return `${place}: ${bytes.length} bytes that do not decode: ${pdu.message}`;
    // Over UDP, a peer may have the very address and SCTP port of this node.
    const names = sent ? ([OWN, endpointText(to)] as const) : ([endpointText(from), OWN] as const);
    return format(protocol, pdu, { kind: 'pdu', place, bytes, time, path: { from, to, stream } }, names);
  };
  const asJson = ({ time, from, to, sent, stream, protocol, pdu }: Seen): string => {
    const plain = pdu instanceof CodecError ? { error: pdu.message } : toPlainJson(pdu);
    const content = (options.showSecrets ? plain : maskedJson(PROTOCOLS, plain)) as object;
    return jsonLine({ time: new Date(time), protocol: protocol.schema.protocol, sent, from, to, stream, ...content });
  };
  const print = (seen: Seen): void => console.log(options.json ? asJson(seen) : forPeople(seen));
  return withApi(options, async (api) => void (await follow(api, options, () => print)));
}

export function capture(file: string, options: Options): Promise<void> {
  return withApi(options, async (api) => {
    let writer: ReturnType<typeof openCapture> | undefined;
    try {
      // The file is opened once the node has answered, so that a wrong address does not empty an earlier capture.
      const count = await follow(api, options, () => {
        writer = openCapture(file);
        return (seen) => writer?.write(seen);
      });
      console.error(`Wrote ${count} PDUs to ${file}. They hold keys.`);
    } finally {
      writer?.close();
    }
  });
}
