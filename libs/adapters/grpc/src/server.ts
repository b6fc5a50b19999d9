import { createHash, timingSafeEqual } from 'node:crypto';
import { Server, ServerCredentials, ServerInterceptingCall, type ServerInterceptor, status } from '@grpc/grpc-js';
import { type Address, ConfigError, formatAddress, type GrpcSettings } from '@xnplane/settings';
import { MESSAGE_LIMITS } from './limits.ts';

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || /^127(\.\d{1,3}){3}$/.test(host);
}

/** Beyond loopback, callers must prove who they are, unless the operator has opted out. */
export function requireProtection({ prefix, token, tls, insecure }: GrpcSettings, host: string): void {
  if (tls && !tls.cert)
    throw new ConfigError(`${prefix}_TLS_CERT and ${prefix}_TLS_KEY must be set for a server with TLS`);
  if (isLoopback(host) || token || tls?.ca || insecure) return;
  throw new ConfigError(
    `${host} is not a loopback address. Set ${prefix}_TOKEN, or ${prefix}_TLS_CERT, _KEY and _CA for mutual TLS, or ${prefix}_INSECURE=true`,
  );
}

/** Compares in constant time. */
export function isBearerOf(token: string, authorization: unknown): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(`Bearer ${token}`), digest(String(authorization)));
}

function tokenCheck(token: string): ServerInterceptor {
  return (_, call) =>
    new ServerInterceptingCall(call, {
      start: (next) =>
        next({
          onReceiveMetadata(metadata, proceed) {
            if (isBearerOf(token, metadata.get('authorization')[0])) proceed(metadata);
            else
              call.sendStatus({
                code: status.UNAUTHENTICATED,
                details: 'send the metadata "authorization: Bearer TOKEN"',
              });
          },
        }),
    });
}

export class GrpcServer {
  readonly server: Server;
  private readonly settings: GrpcSettings;

  constructor(settings: GrpcSettings) {
    this.settings = settings;
    this.server = new Server({
      ...MESSAGE_LIMITS,
      'grpc.enable_channelz': 0,
      interceptors: settings.token ? [tokenCheck(settings.token)] : [],
    });
  }

  /** On the configured address, or else on loopback. Gives the address that it has. */
  async listen(defaultPort: number): Promise<Address> {
    const { listen = { host: '127.0.0.1', port: defaultPort }, tls } = this.settings;
    requireProtection(this.settings, listen.host);
    const credentials =
      tls?.cert && tls.key
        ? ServerCredentials.createSsl(
            tls.ca ?? null,
            [{ cert_chain: tls.cert, private_key: tls.key }],
            tls.ca !== undefined,
          )
        : ServerCredentials.createInsecure();
    return new Promise((resolve, reject) =>
      this.server.bindAsync(formatAddress(listen), credentials, (error, port) =>
        error
          ? reject(new ConfigError(`cannot listen on ${formatAddress(listen)}: ${error.message}`))
          : resolve({ host: listen.host, port }),
      ),
    );
  }

  /** Takes no new calls, and gives those under way some time to end. */
  async close(graceMs: number): Promise<void> {
    const timer = setTimeout(() => this.server.forceShutdown(), graceMs);
    await new Promise((resolve) => this.server.tryShutdown(resolve));
    clearTimeout(timer);
  }
}
