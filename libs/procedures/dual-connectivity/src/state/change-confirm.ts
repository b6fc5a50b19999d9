import type { SNodeChangeConfirm } from '@xnplane/xnap';
import type { Configuration } from './configuration.ts';
import { without } from './lists.ts';

/** 8.3.5.2: what the confirm of a conditional change, or of one for LTM, changes at the secondary that goes on serving. */
export function afterChangeConfirm(before: Configuration, confirm: SNodeChangeConfirm): Configuration {
  const taken = confirm.pduSessionSNChangeConfirmList?.flatMap((item) => item.snTerminated?.drbIDsTakenintouse ?? []);
  const keys = confirm.ltmpsCellInformationChangeConfirm?.ltmSCGSecurityConfiguration?.flatMap(
    (item) => item.ltmSCGSecurityConfigInfo,
  );
  return { ...before, drbIds: without(before.drbIds, taken), preparedKeys: keys ?? before.preparedKeys };
}
