import type { Definition } from '@xnplane/engine';
import { pduDeadLettered } from './errors/dead-letters.ts';
import { idErrorSent } from './errors/error-indication.ts';
import { noticeMoved, noticeOwed } from './errors/notices.ts';
import { errorDetected, errorIndicated } from './errors/reports.ts';
import { peerIdReleased } from './errors/wrong-ids.ts';
import { peerFound } from './profiles/peer-profiles.ts';
import { profileWarning } from './profiles/warnings.ts';
import { introductionDefinitions } from './transport/introduction.ts';
import { activated } from './transport/joining.ts';
import { leftoverDefinitions } from './transport/leftovers.ts';
import { associationLost } from './transport/loss.ts';
import { retentionDefinitions } from './transport/retention.ts';

/** What the signalling layer needs in every application. */
export const signallingDefinitions: readonly Definition[] = [
  errorDetected,
  errorIndicated,
  noticeOwed,
  noticeMoved,
  peerIdReleased,
  idErrorSent,
  pduDeadLettered,
  peerFound,
  profileWarning,
  associationLost,
  activated,
  ...introductionDefinitions,
  ...retentionDefinitions,
  ...leftoverDefinitions,
];
