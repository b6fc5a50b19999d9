import { fromHex } from '@xnplane/aper';
import { addSecondary, getDualConnectivity, secondaryChanged, secondaryEnded } from '@xnplane/dual-connectivity';
import type { UeId } from '@xnplane/ran';
import { sampleFlow, sampleSession, type UeRegistration } from '@xnplane/simulated-gnb';
import type { QoSFlowsToBeSetupItem } from '@xnplane/xnap';
import { type Actor, ScenarioError } from '../actor.ts';

type Addition = Omit<(typeof addSecondary.input)['_zod']['input'], 'ue' | 'neighbour'>;

const VOICE = sampleFlow(2, 1);
const voice: QoSFlowsToBeSetupItem = {
  ...VOICE,
  qosFlowLevelQoSParameters: {
    ...VOICE.qosFlowLevelQoSParameters,
    gbrQoSFlowInfo: {
      maxFlowBitRateDL: 128_000,
      maxFlowBitRateUL: 128_000,
      guaranteedFlowBitRateDL: 64_000,
      guaranteedFlowBitRateUL: 64_000,
      notificationControl: 'notification-requested',
    },
  },
};

/** Session 1 has a best-effort flow and a voice flow. Session 3 is in the second slice. */
export const THREE_SESSIONS: Partial<UeRegistration> = {
  sessions: [
    sampleSession(1, { qosFlowsToBeSetupList: [sampleFlow(1), voice] }),
    sampleSession(2),
    sampleSession(3, { sNSSAI: { sst: 2, sd: 1 } }),
  ],
};

/** No timer of the standard is to fire in these scenarios, however slow the machine. */
export const PATIENT = {
  timersMs: { dcPrep: 8000, dcOverall: 8000, relocPrep: 8000, host: 8000 },
  dualConnectivity: { statusWaitMs: 8000 },
} as const;

/** A CG-Config, and a CG-ConfigInfo, with none of the optional fields. */
export const EMPTY_CONFIG: Uint8Array = fromHex('0000');

export function check(holds: unknown, what: string): void {
  if (!holds) throw new ScenarioError(`expected that ${what}`);
}

/** Waits until a secondary serves a UE of this master, and gives the UE's handle there. */
export async function servedAt(secondary: Actor, master: Actor): Promise<UeId> {
  return (
    await secondary.hear(
      secondaryChanged,
      ({ role, neighbour, configuration }) =>
        role === 'secondary' && neighbour === master.name && configuration.serving,
    )
  ).ue;
}

export async function addTo(master: Actor, ue: UeId, secondary: Actor, request: Addition = {}): Promise<UeId> {
  await master.expect('added', master.run(addSecondary, { ...request, ue, neighbour: secondary.name }));
  return servedAt(secondary, master);
}

export async function releasedAt(secondary: Actor, ue: UeId): Promise<void> {
  await secondary.hear(secondaryEnded, (ended) => ended.ue === ue && ended.outcome.result === 'released');
}

/** The bearers as one node has them, such as `1:secondary:17=split`. */
export async function bearersAt(node: Actor, ue: UeId): Promise<string> {
  const { configuration } = await node.expect('done', node.run(getDualConnectivity, { ue }));
  return configuration.sessions
    .map(({ session, terminated, drbs }) =>
      [session, terminated, ...drbs.map(({ drb, bearer }) => `${drb}=${bearer}`)].join(':'),
    )
    .join(' ');
}
