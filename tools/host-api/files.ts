import { contract as committed } from '@xnplane/host/contract';
import { contractJson, contractProto, deriveContract } from './contract.ts';
import { protocolProtos } from './protocol-protos.ts';
import { referencePage } from './reference.ts';

/** Every file that is made from the schemas and the host's definitions, by its path from the repository's root. */
export function generatedFiles(): Record<string, string> {
  const contract = deriveContract(committed.layout);
  const [path, proto] = contractProto(contract);
  return {
    ...protocolProtos(),
    [`proto/${path}`]: proto,
    'libs/host/src/v2/contract.json': contractJson(contract),
    'docs/host-reference.md': referencePage(contract),
  };
}
