import { familyOf, type OpenStack } from '@xnplane/sctp';
import type { Config } from '@xnplane/settings';
import type { Notice } from './dialled-peer.ts';

export interface Marking {
  readonly xnap: number | undefined;
  readonly ngap: number | undefined;
  /** Where the stack cannot do what the configuration asks. */
  readonly warning?: Notice;
}

/** The DSCP of each interface, as far as the stack allows. */
export function markingOf({ xn, ng }: Config, stack: Pick<OpenStack, 'transport' | 'dscpScope'>): Marking {
  const wanted = { xnap: xn.dscp, ngap: ng?.dscp ?? xn.dscp };
  const { transport } = stack;
  if (wanted.ngap === undefined) return wanted;
  const scopes = xn.listen.map((address) => stack.dscpScope(familyOf(address)));
  if (scopes.includes('none'))
    return { ...wanted, warning: ['warn', 'this transport cannot set a DSCP on this system', { transport }] };
  if (!scopes.includes('process') || wanted.xnap === wanted.ngap) return wanted;
  const dscp = wanted.xnap ?? wanted.ngap;
  return {
    xnap: dscp,
    ngap: dscp,
    warning: ['warn', 'this transport marks Xn and NG with one DSCP', { transport, dscp }],
  };
}
