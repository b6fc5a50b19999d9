import { status } from '@grpc/grpc-js';
import { type AnyProtocol, CodecError } from '@xnplane/aper';
import { codec } from '@xnplane/contracts';
import { type GrpcServer, RpcError, unary } from '@xnplane/grpc';
import { ngap } from '@xnplane/ngap';
import { xnap } from '@xnplane/xnap';

function converting<T>(protocol: codec.Protocol, convert: (protocol: AnyProtocol) => T): T {
  try {
    return convert(protocol === codec.Protocol.PROTOCOL_NGAP ? ngap.untyped : xnap.untyped);
  } catch (error) {
    throw error instanceof CodecError ? new RpcError(status.INVALID_ARGUMENT, error.message) : error;
  }
}

/** Offers Decode and Encode (proto/xnplane/codec/v1/codec.proto). */
export function addCodecService({ server }: GrpcServer): void {
  const handlers: codec.CodecServiceServer = {
    decode: unary((request) =>
      converting(request.protocol, (protocol) => {
        const { pdu } = protocol.inspect(request.aper);
        return { type: pdu.type, jer: protocol.toJer(pdu) };
      }),
    ),
    encode: unary((request) =>
      converting(request.protocol, (protocol) => ({ aper: protocol.encode(protocol.fromJer(request.jer)) })),
    ),
  };
  server.addService(codec.CodecServiceService, handlers);
}
