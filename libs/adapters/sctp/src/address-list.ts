import ipaddr from 'ipaddr.js';

/** Addresses and networks, such as `10.0.0.7` and `10.0.0.0/8`. */
export function addressMatcher(entries: readonly string[]): (address: string) => boolean {
  const networks = entries.map((entry) => {
    const [base = '', prefix] = entry.split('/');
    const address = ipaddr.parse(base);
    return { address, prefix: Number(prefix ?? address.toByteArray().length * 8) };
  });
  return (text) => {
    const address = ipaddr.process(text);
    return networks.some(
      (network) => network.address.kind() === address.kind() && address.match(network.address, network.prefix),
    );
  };
}
