import type { IncomingMessage } from 'node:http';
import { isBearerOf, isLoopback } from '@xnplane/grpc';
import { ConfigError, type GrpcSettings } from '@xnplane/settings';
import { HttpError } from './http-error.ts';

export const SECURITY_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; " +
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
} as const;

function hasCredentials({ token, tls }: GrpcSettings): boolean {
  return Boolean(token || tls?.ca);
}

/** Unlike the API, the console has no opting out: any web page that a user opens can try to reach it. */
export function demandProtection(api: GrpcSettings, host: string): void {
  if (api.tls && !api.tls.cert)
    throw new ConfigError(`${api.prefix}_TLS_CERT and ${api.prefix}_TLS_KEY must be set for a server with TLS`);
  if (isLoopback(host) || hasCredentials(api)) return;
  throw new ConfigError(
    `XNPLANE_CONSOLE_LISTEN is not a loopback address. Set ${api.prefix}_TOKEN, or ${api.prefix}_TLS_CERT, _KEY and _CA for mutual TLS`,
  );
}

/** DNS rebinding gives another site's name to our address. Without credentials, only the name can tell. */
export function demandOwnName(api: GrpcSettings, { headers: { host = '' } }: IncomingMessage): void {
  const name = host.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1');
  if (!hasCredentials(api) && !isLoopback(name.toLowerCase()))
    throw new HttpError(421, 'Open the console as localhost, 127.0.0.1 or [::1].');
}

/** The page itself holds no data, so only what it asks for comes here. The token is never a cookie. */
export function demandOwnPage(api: GrpcSettings, { headers }: IncomingMessage): void {
  const { origin, host, authorization, 'sec-fetch-site': site } = headers;
  // A browser's own word comes first, because a proxy may have rewritten Host.
  const own = site ? site === 'same-origin' || site === 'none' : (origin?.replace(/^https?:\/\//, '') ?? host) === host;
  if (!own) throw new HttpError(403, 'The console answers only its own page.');
  if (api.token && !isBearerOf(api.token, authorization)) throw new HttpError(401, "Give the API's token.");
}
