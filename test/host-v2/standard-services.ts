/** Calls of gRPC's health and reflection services, written from their wire format. */
import { once } from 'node:events';
import { create, createFileRegistry, type FileRegistry, fromBinary } from '@bufbuild/protobuf';
import { BinaryReader, BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import { FileDescriptorProtoSchema, FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';
import { Client, credentials } from '@grpc/grpc-js';
import { called } from '@xnplane/grpc';
import { onTestFinished } from 'vitest';

const asIs = (bytes: Uint8Array): Buffer => Buffer.from(bytes);
const withString = (number: number, text: string): Uint8Array =>
  new BinaryWriter().tag(number, WireType.LengthDelimited).string(text).finish();

function connect(target: string): Client {
  const client = new Client(target, credentials.createInsecure());
  onTestFinished(() => client.close());
  return client;
}

function fieldsOf(bytes: Uint8Array, wanted: number): Uint8Array[] {
  const found: Uint8Array[] = [];
  for (const reader = new BinaryReader(bytes); reader.pos < reader.len; ) {
    const [[number], value] = [reader.tag(), reader.bytes()];
    if (number === wanted) found.push(value);
  }
  return found;
}

/** The serving status, where 1 is SERVING. */
export async function askHealth(target: string, service: string): Promise<number | undefined> {
  const response = await called<Buffer | undefined>((done) =>
    connect(target).makeUnaryRequest('/grpc.health.v1.Health/Check', asIs, asIs, withString(1, service), done),
  );
  return response?.[1];
}

export async function reflect(target: string, symbol: string): Promise<FileRegistry> {
  const call = connect(target).makeBidiStreamRequest(
    '/grpc.reflection.v1.ServerReflection/ServerReflectionInfo',
    asIs,
    asIs,
  );
  call.end(withString(4, symbol));
  const [response] = await once(call, 'data');
  const files = fieldsOf(response, 4)
    .flatMap((list) => fieldsOf(list, 1))
    .map((bytes) => fromBinary(FileDescriptorProtoSchema, bytes));
  // The file that was asked for comes first, and the registry wants it after its imports.
  return createFileRegistry(create(FileDescriptorSetSchema, { file: [...files.slice(1), ...files.slice(0, 1)] }));
}
