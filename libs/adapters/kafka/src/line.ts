/// <reference path="./kafkajs-internals.d.ts" />
import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { KafkaSettings } from '@xnplane/settings';
import type { ISocketFactory } from 'kafkajs';
import Broker from 'kafkajs/src/broker/index.js';
import ConnectionPool from 'kafkajs/src/network/connectionPool.js';
import RequestQueue from 'kafkajs/src/network/requestQueue/index.js';
import type { BrokerAddress, Requests } from './requests.ts';

/**
 * kafkajs 2.2.4 sets a timer for its queue of waiting requests even when none waits, and so wakes a thousand times a
 * second on each connection for ever. It has had no release since, so the method is guarded here.
 */
const schedule = RequestQueue.prototype.scheduleCheckPendingRequests;
RequestQueue.prototype.scheduleCheckPendingRequests = function (this: RequestQueue): void {
  if (this.pending.length > 0) schedule.call(this);
};

export const REQUEST_MS = 3000;

/** Every failure reaches the caller, so kafkajs's own log adds nothing. */
const SILENT = { namespace: () => SILENT, debug() {}, info() {}, warn() {}, error() {} };

/** A way to one broker. Kafka answers a connection's requests in order, so what may wait long has a line of its own. */
export interface Line {
  /** Connects if need be. A failure or a timeout drops the connection. Error codes in the answer are the caller's. */
  ask<T>(request: (broker: Requests) => Promise<T>, timeoutMs?: number): Promise<T>;
  /** Fails what is in flight. */
  drop(reason: string): void;
}

interface Session {
  readonly broker: Promise<Requests>;
  readonly sockets: Socket[];
  readonly waiting: Set<(error: Error) => void>;
}

/** A line on kafkajs's own connection, which does TLS, SASL, the choice of versions and the encoding. */
export class BrokerLine implements Line {
  private readonly address: BrokerAddress;
  private readonly settings: KafkaSettings;
  private readonly clientId: string;
  private session: Session | undefined;

  constructor(address: BrokerAddress, settings: KafkaSettings, clientId: string) {
    this.address = address;
    this.settings = settings;
    this.clientId = clientId;
  }

  ask<T>(request: (broker: Requests) => Promise<T>, timeoutMs = REQUEST_MS): Promise<T> {
    this.session ??= this.open();
    const { session } = this;
    return new Promise<T>((resolve, reject) => {
      const timer = setTimeout(() => this.end(session, this.failure(`gave no answer in ${timeoutMs} ms`)), timeoutMs);
      const fail = (error: Error): void => {
        clearTimeout(timer);
        reject(error);
      };
      session.waiting.add(fail);
      session.broker.then(request).then(
        (answer) => {
          clearTimeout(timer);
          session.waiting.delete(fail);
          resolve(answer);
        },
        (error) => this.end(session, error),
      );
    });
  }

  drop(reason: string): void {
    if (this.session) this.end(this.session, this.failure(reason));
  }

  private failure(what: string): Error {
    return new Error(`the broker ${this.address.host}:${this.address.port} ${what}`);
  }

  private end(session: Session, error: Error): void {
    if (this.session === session) this.session = undefined;
    for (const fail of session.waiting) fail(error);
    session.waiting.clear();
    for (const socket of session.sockets) socket.destroy();
  }

  private open(): Session {
    const sockets: Socket[] = [];
    const socketFactory: ISocketFactory = ({ host, port, ssl, onConnect }) => {
      if (sockets.length > 0) throw this.failure('closed the connection');
      const socket = ssl
        ? connectTls({ host, port, ...(isIP(host) ? {} : { servername: host }), ...ssl }, onConnect)
        : connectTcp({ host, port }, onConnect);
      sockets.push(socket);
      // The turn of the event loop lets kafkajs fail the request first, with the better reason.
      socket.once('close', () => setImmediate(() => this.end(session, this.failure('closed the connection'))));
      // kafkajs leaves Nagle's algorithm on, which delays a small request by a round trip.
      return socket.setNoDelay(true).setKeepAlive(true, 10_000);
    };
    const pool = new ConnectionPool({
      host: this.address.host,
      port: this.address.port,
      ssl: this.settings.tls,
      sasl: this.settings.sasl,
      clientId: this.clientId,
      socketFactory,
      logger: SILENT,
      connectionTimeout: REQUEST_MS,
      requestTimeout: REQUEST_MS,
      enforceRequestTimeout: false,
    });
    // kafkajs's `parse` throws at the first error code, and so would let one partition fail all the others.
    pool.send = async ({ request, response }) =>
      (await pool.getConnection()).send({
        request,
        response: request.apiName === 'ApiVersions' ? response : { ...response, parse: async (decoded) => decoded },
      });
    const broker = new Broker({ connectionPool: pool, logger: SILENT, allowAutoTopicCreation: false });
    const connected = Promise.resolve().then(() => broker.connect());
    const session: Session = { broker: connected.then(() => broker as Broker & Requests), sockets, waiting: new Set() };
    return session;
  }
}
