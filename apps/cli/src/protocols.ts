import type { AnyProtocol } from '@xnplane/aper';
import type { ProtocolName } from '@xnplane/engine';

export async function loadProtocol(name: ProtocolName): Promise<AnyProtocol> {
  return name === 'ngap' ? (await import('@xnplane/ngap')).ngap.untyped : (await import('@xnplane/xnap')).xnap.untyped;
}
