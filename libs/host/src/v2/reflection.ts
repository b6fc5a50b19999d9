/** gRPC's server reflection, from the descriptors that the build makes of proto/. */
import { type DescFile, toBinary } from '@bufbuild/protobuf';
import { FileDescriptorProtoSchema } from '@bufbuild/protobuf/wkt';
import { type Server, type ServerDuplexStream, status } from '@grpc/grpc-js';
import { statusOf } from '@xnplane/grpc';
import { Converter, type FieldLayout, type MessageLayout } from '@xnplane/protobuf';
import { descriptors } from './descriptors.ts';
import { decodeRequest, method } from './methods.ts';

function message(...fields: [key: string, number: number, type: string, many?: FieldLayout['many']][]): MessageLayout {
  return {
    kind: 'object',
    fields: fields.map(([key, number, type, many]) => ({ name: key, key, number, type, many })),
  };
}

const converter = new Converter({
  Request: message(
    ['host', 1, 'string'],
    ['file', 3, 'string'],
    ['symbol', 4, 'string'],
    ['extension', 5, 'bytes'],
    ['extended', 6, 'string'],
    ['list', 7, 'string'],
  ),
  Response: message(
    ['host', 1, 'string'],
    ['request', 2, 'bytes'],
    ['files', 4, 'Files'],
    ['services', 6, 'Services'],
    ['error', 7, 'Error'],
  ),
  Files: message(['items', 1, 'bytes', 'list']),
  Services: message(['items', 1, 'Service', 'list']),
  Service: message(['name', 1, 'string']),
  Error: message(['code', 1, 'int32'], ['message', 2, 'string']),
});

type Request = Partial<Record<'host' | 'file' | 'symbol' | 'list', string>>;

function fileFor({ file, symbol = '' }: Request): DescFile | undefined {
  const registry = descriptors();
  if (file !== undefined) return registry.getFile(file);
  // A method or a field is in the file of what holds it.
  return (registry.get(symbol) ?? registry.get(symbol.slice(0, symbol.lastIndexOf('.'))))?.file;
}

function withImports(file: DescFile): DescFile[] {
  return [...new Set([file, ...file.dependencies.flatMap(withImports)])];
}

function answer(request: Request, services: readonly string[]): object {
  if (request.list !== undefined) return { services: { items: services.map((name) => ({ name })) } };
  const file = fileFor(request);
  if (file === undefined)
    return { error: { code: status.NOT_FOUND, message: 'there is no such file, symbol or extension' } };
  return { files: { items: withImports(file).map(({ proto }) => toBinary(FileDescriptorProtoSchema, proto)) } };
}

export function addReflection(server: Server, services: readonly string[]): void {
  const info = async (call: ServerDuplexStream<Buffer, Buffer>): Promise<void> => {
    try {
      for await (const bytes of call.iterator({ destroyOnReturn: false })) {
        const request = decodeRequest<Request>(converter, 'Request', bytes);
        const response = converter.encode('Response', {
          host: request.host,
          request: bytes,
          ...answer(request, services),
        });
        await new Promise((written) => call.write(response, written));
      }
      call.end();
    } catch (error) {
      if (!call.cancelled) call.emit('error', statusOf(error));
    }
  };
  for (const version of ['v1', 'v1alpha'])
    server.addService(
      { info: method(`/grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`, 'both') },
      { info },
    );
}
