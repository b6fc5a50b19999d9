/** gRPC's health checking protocol. A server that listens is serving, and one that stops takes no more calls. */
import { once } from 'node:events';
import { create } from '@bufbuild/protobuf';
import {
  FieldDescriptorProto_Label,
  FieldDescriptorProto_Type,
  type FileDescriptorProto,
  FileDescriptorProtoSchema,
} from '@bufbuild/protobuf/wkt';
import { type Server, type ServerWritableStream, status } from '@grpc/grpc-js';
import { RpcError, unary } from '@xnplane/grpc';
import { Converter } from '@xnplane/protobuf';
import type { Streams } from '../streams.ts';
import { decodeRequest, method } from './methods.ts';

export const HEALTH = 'grpc.health.v1.Health';
const STATUSES = ['UNKNOWN', 'SERVING', 'NOT_SERVING', 'SERVICE_UNKNOWN'] as const;

const converter = new Converter({
  HealthCheckRequest: { kind: 'object', fields: [{ name: 'service', key: 'service', number: 1, type: 'string' }] },
  HealthCheckResponse: { kind: 'object', fields: [{ name: 'status', key: 'status', number: 1, type: 'uint32' }] },
});

function response(serving: (typeof STATUSES)[number]): Buffer {
  return converter.encode('HealthCheckResponse', { status: STATUSES.indexOf(serving) });
}

/** For reflection, without which grpcurl could not call it. */
export function healthDescriptor(): FileDescriptorProto {
  const [inputType, outputType] = ['.grpc.health.v1.HealthCheckRequest', '.grpc.health.v1.HealthCheckResponse'];
  const first = { number: 1, label: FieldDescriptorProto_Label.OPTIONAL };
  return create(FileDescriptorProtoSchema, {
    name: 'grpc/health/v1/health.proto',
    package: 'grpc.health.v1',
    syntax: 'proto3',
    messageType: [
      { name: 'HealthCheckRequest', field: [{ ...first, name: 'service', type: FieldDescriptorProto_Type.STRING }] },
      {
        name: 'HealthCheckResponse',
        field: [
          { ...first, name: 'status', type: FieldDescriptorProto_Type.ENUM, typeName: `${outputType}.ServingStatus` },
        ],
        enumType: [{ name: 'ServingStatus', value: STATUSES.map((name, number) => ({ name, number })) }],
      },
    ],
    service: [
      {
        name: 'Health',
        method: [
          { name: 'Check', inputType, outputType },
          { name: 'Watch', inputType, outputType, serverStreaming: true },
        ],
      },
    ],
  });
}

export function addHealth(server: Server, services: readonly string[], streams: Streams): void {
  const isKnown = (request: Buffer): boolean => {
    const { service } = decodeRequest<{ service?: string }>(converter, 'HealthCheckRequest', request);
    return !service || services.includes(service);
  };
  server.addService(
    { check: method(`/${HEALTH}/Check`), watch: method(`/${HEALTH}/Watch`, 'responses') },
    {
      check: unary((request: Buffer) => {
        if (!isKnown(request)) throw new RpcError(status.NOT_FOUND, 'there is no such service');
        return response('SERVING');
      }),
      watch: (call: ServerWritableStream<Buffer, Buffer>) =>
        streams.serve(call, async (signal) => {
          call.write(response(isKnown(call.request) ? 'SERVING' : 'SERVICE_UNKNOWN'));
          await once(signal, 'abort');
          if (!call.cancelled) call.write(response('NOT_SERVING'));
        }),
    },
  );
}
