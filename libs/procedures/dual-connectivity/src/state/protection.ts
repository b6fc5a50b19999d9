import type { Step } from '@xnplane/engine';
import type { Algorithms } from '@xnplane/ran';
import type { SecurityIndication, SecurityResult } from '@xnplane/xnap';

/** What this node does for a session: all that is required or preferred, as far as it can. */
export function protectionOf(step: Step, indication: SecurityIndication, algorithms: Algorithms): SecurityResult {
  const result = (requested: string, able: boolean): 'performed' | 'not-performed' =>
    able && (requested === 'required' || requested === 'preferred') ? 'performed' : 'not-performed';
  const canProtect = step.config.security.userPlaneIntegrity && algorithms.integrity !== 'nia0';
  return {
    integrityProtectionResult: result(indication.integrityProtectionIndication, canProtect),
    confidentialityProtectionResult: result(
      indication.confidentialityProtectionIndication,
      algorithms.ciphering !== 'nea0',
    ),
  };
}
