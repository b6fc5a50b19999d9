/** What the routing table says of the way from an endpoint's addresses to a peer. */
import { canonical, FAMILIES, familyOf, isHostName, isWildcard, ownAddressesIn } from './addresses.ts';
import type { DialFailure } from './dial-failure.ts';
import { SctpError, type Stack } from './socket.ts';
import { routedSource } from './system-sockets.ts';

function routeProblem(stack: Stack, own: readonly string[], destination: string): DialFailure | undefined {
  const family = familyOf(destination);
  const ours = ownAddressesIn(family, own);
  if (!ours.some((address) => routedSource(destination, address)))
    return { cause: 'no-route', detail: `there is no route from ${ours.join(' or ')} to ${destination}` };
  const source = stack.leavesSourceToSystem(family) ? routedSource(destination) : undefined;
  if (source === undefined || ours.includes(source) || ours.some(isWildcard)) return undefined;
  return { cause: 'wrong-source', detail: `packets to ${destination} leave from ${source}, where we do not listen` };
}

/** Explains a failed dial, if none of the peer's addresses can be reached as we are bound. */
export function explainByRoutes(
  stack: Stack,
  own: readonly string[],
  destinations: readonly string[],
): DialFailure | undefined {
  const problems = destinations.map((destination) => routeProblem(stack, own, destination));
  return problems.includes(undefined) ? undefined : problems[0];
}

/** Refuses several addresses of one family, if the system would never send from any of them. */
export function requireUsableSources(stack: Stack, own: readonly string[], peers: readonly string[]): void {
  for (const family of FAMILIES) {
    const ours = ownAddressesIn(family, own);
    if (ours.length < 2) continue;
    const destinations = [...ours, ...peers.filter((one) => !isHostName(one) && familyOf(one) === family)];
    if (destinations.some((one) => routeProblem(stack, own, canonical(one))?.cause !== 'wrong-source')) continue;
    throw new SctpError(
      `cannot listen on ${ours.join(' and ')} with the transport ${stack.transport}: packets would leave from ` +
        `${routedSource(ours[0] as string)}. Listen on only one of them, add that address, or use the transport kernel`,
    );
  }
}
