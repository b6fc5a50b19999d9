import {
  type ChannelCredentials,
  type ClientOptions,
  credentials,
  InterceptingCall,
  type Interceptor,
} from '@grpc/grpc-js';
import type { GrpcSettings } from '@xnplane/settings';
import { MESSAGE_LIMITS } from './limits.ts';

/** Tuned to find a restarted or frozen server within a handover's patience. */
const CHANNEL: ClientOptions = {
  ...MESSAGE_LIMITS,
  'grpc.enable_channelz': 0,
  'grpc.enable_retries': 0,
  'grpc.enable_http_proxy': 0,
  'grpc.initial_reconnect_backoff_ms': 50,
  'grpc.max_reconnect_backoff_ms': 200,
  'grpc.dns_min_time_between_resolutions_ms': 1000,
  'grpc.keepalive_time_ms': 1000,
  'grpc.keepalive_timeout_ms': 2000,
  'grpc.service_config': JSON.stringify({ loadBalancingConfig: [{ round_robin: {} }] }),
};

function bearer(token: string): Interceptor {
  return (options, nextCall) =>
    new InterceptingCall(nextCall(options), {
      start(metadata, listener, next) {
        metadata.set('authorization', `Bearer ${token}`);
        next(metadata, listener);
      },
    });
}

export type ClientClass<Client> = new (
  target: string,
  credentials: ChannelCredentials,
  options?: Partial<ClientOptions>,
) => Client;

export function connect<Client>(
  Constructor: ClientClass<Client>,
  target: string,
  { token, tls }: Pick<GrpcSettings, 'token' | 'tls'>,
  options: ClientOptions = {},
): Client {
  const channel = tls ? credentials.createSsl(tls.ca, tls.key, tls.cert) : credentials.createInsecure();
  return new Constructor(target, channel, { ...CHANNEL, ...options, interceptors: token ? [bearer(token)] : [] });
}
