/// <reference path="./request-queue.d.ts" />
import { connect as connectTcp, isIP } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { KafkaSettings } from '@xnplane/settings';
import type { Logger } from '@xnplane/telemetry';
import kafkajs, { type ISocketFactory, type Kafka, type SASLOptions } from 'kafkajs';
import RequestQueue from 'kafkajs/src/network/requestQueue/index.js';

/**
 * kafkajs 2.2.4 sets a timer for its queue of waiting requests even when none waits, and so wakes a thousand times a
 * second on each connection for ever. It has had no release since, so the method is guarded here.
 */
const schedule = RequestQueue.prototype.scheduleCheckPendingRequests;
RequestQueue.prototype.scheduleCheckPendingRequests = function (this: RequestQueue): void {
  if (this.pending.length > 0) schedule.call(this);
};

/** kafkajs leaves Nagle's algorithm on, which delays a small request by a round trip. */
const socketFactory: ISocketFactory = ({ host, port, ssl, onConnect }) => {
  const socket = ssl
    ? connectTls({ host, port, ...(isIP(host) ? {} : { servername: host }), ...ssl }, onConnect)
    : connectTcp({ host, port }, onConnect);
  return socket.setNoDelay(true).setKeepAlive(true, 10_000);
};

export function createKafka({ brokers, tls, sasl }: KafkaSettings, clientId: string, logger: Logger): Kafka {
  return new kafkajs.Kafka({
    clientId,
    brokers: [...brokers],
    ssl: tls,
    sasl: sasl as SASLOptions | undefined,
    socketFactory,
    connectionTimeout: 3000,
    // Its own retries back off for half a minute. The bus retries for ever, and sooner.
    retry: { retries: 3, initialRetryTime: 50, maxRetryTime: 250 },
    logLevel: kafkajs.logLevel.WARN,
    // It calls each rebalance and each retry an error. The bus reports what matters.
    logCreator:
      () =>
      ({ log }) =>
        logger.debug({ reason: log.error }, `kafkajs: ${log.message}`),
  });
}
