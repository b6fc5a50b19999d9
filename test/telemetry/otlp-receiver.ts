import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import type { TreeSpan } from './span-tree.ts';

type Attributes = Record<string, unknown>;

export interface ReceivedSpan extends TreeSpan {
  readonly traceId: string;
  readonly end: number;
  readonly attributes: Attributes;
  readonly resource: Attributes;
  readonly failed: boolean;
}

export interface ReceivedPoint {
  readonly service: unknown;
  readonly attributes: Attributes;
  /** Of a histogram, its count. */
  readonly value: number;
}

// biome-ignore lint/suspicious/noExplicitAny: OTLP's JSON is read as it comes, and the tests judge it
type Json = any;

const flat = (attributes: Json[] = []): Attributes =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));

/** An OTLP/HTTP collector on loopback. It keeps every request, and reads those in JSON. */
export class OtlpReceiver {
  readonly requests: { readonly path: string; readonly headers: IncomingHttpHeaders; readonly body: Buffer }[] = [];
  readonly spans: ReceivedSpan[] = [];
  private readonly latest = new Map<string, { name: string; points: ReceivedPoint[] }>();
  private readonly server = createServer(async (request, response) => {
    const body = await buffer(request).catch(() => undefined);
    if (body === undefined) return;
    this.requests.push({ path: request.url ?? '', headers: request.headers, body });
    if (request.headers['content-type'] === 'application/json') this.read(JSON.parse(String(body)));
    response.end();
  });

  /** Gives the endpoint. */
  async listen(host = '127.0.0.1', port = 0): Promise<string> {
    await once(this.server.listen(port, host), 'listening');
    return `http://${host}:${(this.server.address() as AddressInfo).port}`;
  }

  close(): void {
    this.server.close().closeAllConnections();
  }

  get text(): string {
    return this.requests.map(({ body }) => body.toString('latin1')).join('\n');
  }

  trace(traceId: string | undefined): ReceivedSpan[] {
    return this.spans.filter((span) => span.traceId === traceId);
  }

  /** From each process's last export. */
  points(name: string): ReceivedPoint[] {
    return [...this.latest.values()].flatMap((metric) => (metric.name === name ? metric.points : []));
  }

  private read({ resourceSpans = [], resourceMetrics = [] }: Json): void {
    for (const batch of resourceSpans) {
      const resource = flat(batch.resource.attributes);
      for (const span of batch.scopeSpans.flatMap((scope: Json) => scope.spans)) {
        this.spans.push({
          traceId: span.traceId,
          id: span.spanId,
          parent: span.parentSpanId,
          name: span.name,
          service: String(resource['service.name']),
          start: Number(BigInt(span.startTimeUnixNano) / 1000n) / 1000,
          end: Number(BigInt(span.endTimeUnixNano) / 1000n) / 1000,
          attributes: flat(span.attributes),
          resource,
          failed: span.status.code === 2,
        });
      }
    }
    for (const batch of resourceMetrics) {
      const { 'service.name': service, 'service.instance.id': instance } = flat(batch.resource.attributes);
      for (const { name, sum, gauge, histogram } of batch.scopeMetrics.flatMap((scope: Json) => scope.metrics)) {
        const points = (sum ?? gauge ?? histogram).dataPoints.map((point: Json) => ({
          service,
          attributes: flat(point.attributes),
          value: Number(point.asDouble ?? point.asInt ?? point.count),
        }));
        this.latest.set(`${instance} ${name}`, { name, points });
      }
    }
  }
}
