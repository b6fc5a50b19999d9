export { AcknowledgedStream } from './acknowledged-stream.ts';
export { called, offer, RpcError, statusOf, unary } from './calls.ts';
export { connect } from './client.ts';
export { tryPort } from './ports.ts';
export { type Replica, Replicas } from './replicas.ts';
export { GrpcServer, isBearerOf, isLoopback, requireProtection } from './server.ts';
