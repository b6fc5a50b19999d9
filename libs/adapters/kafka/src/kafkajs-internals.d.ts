/** The parts of kafkajs 2.2.4 below its producer and consumer. It ships no types for them. */
declare module 'kafkajs/src/network/requestQueue/index.js' {
  export default class RequestQueue {
    pending: unknown[];
    scheduleCheckPendingRequests(): void;
  }
}

declare module 'kafkajs/src/network/connectionPool.js' {
  export interface Exchange {
    request: { apiName: string };
    response: { decode(raw: Buffer): Promise<unknown>; parse(decoded: unknown): Promise<unknown> };
  }
  export default class ConnectionPool {
    constructor(options: object);
    getConnection(): Promise<{ send(exchange: Exchange): Promise<unknown> }>;
    send(exchange: Exchange): Promise<unknown>;
  }
}

declare module 'kafkajs/src/broker/index.js' {
  export default class Broker {
    constructor(options: object);
    connect(): Promise<void>;
  }
}

declare module 'kafkajs/src/protocol/error.js' {
  const errors: { createErrorFromCode(code: number): Error & { type: string } };
  export default errors;
}
