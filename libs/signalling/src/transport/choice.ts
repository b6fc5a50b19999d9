/** On which of an interface's TNL associations a message goes. */
import { ownedTable, type Step, type TaskStep, type TnlAssociationId } from '@xnplane/engine';
import { type AnyMessageName, infoOf } from '../routing/protocols.ts';
import type { Member, Transport } from './records.ts';

/** By `link/procedure`: the association of the latest request that names no UE. */
const askedOn = ownedTable<TnlAssociationId>('asked-on');

const keyOf = (link: TnlAssociationId, type: AnyMessageName): string => `${link}/${infoOf(type).procedure.name}`;

export function noteRequest(step: Step, link: TnlAssociationId, type: AnyMessageName, via: TnlAssociationId): void {
  const { kind, procedure } = infoOf(type);
  if (kind === 'initiatingMessage' && procedure.successfulOutcome) step.put(askedOn, keyOf(link, type), via);
}

/** The association on which the latest request of this type came. */
export function askedVia(step: Step, link: TnlAssociationId, type: AnyMessageName): TnlAssociationId {
  return step.get(askedOn, keyOf(link, type)) ?? link;
}

export function forgetRequests(step: Step, link: TnlAssociationId): void {
  for (const procedure of step.store.keys(askedOn, link)) step.remove(askedOn, `${link}/${procedure}`);
}

/** Those that `wanted` picks, or all of them if it picks none. */
function preferring(members: readonly Member[], wanted: (member: Member) => boolean): readonly Member[] {
  const picked = members.filter(wanted);
  return picked.length > 0 ? picked : members;
}

/** An association of the wrong usage is better than none. */
function fitFor({ members }: Transport, usage: 'ue' | 'non-ue'): readonly Member[] {
  const ready = members.filter(({ pending }) => !pending);
  const trusted = preferring(ready, ({ doubtedAt }) => doubtedAt === undefined);
  return preferring(trusted, (member) => (member.usage ?? 'both') === 'both' || member.usage === usage);
}

/** A UE stays on `via` while that is fit. Otherwise its id chooses, by weight. There is no choice while none is ready. */
export function chooseForUe(transport: Transport, id: number, via?: TnlAssociationId): TnlAssociationId | undefined {
  const fit = fitFor(transport, 'ue');
  if (fit.some((member) => member.id === via)) return via;
  const candidates = preferring(fit, ({ weight }) => weight !== 0);
  const greatest = Math.max(1, ...candidates.map(({ weight }) => weight ?? 0));
  const weights = candidates.map(({ weight }) => weight || greatest);
  let point = ((Math.imul(id, 0x9e3779b1) >>> 0) / 2 ** 32) * weights.reduce((sum, weight) => sum + weight, 0);
  return candidates.find((_, index) => {
    point -= weights[index] as number;
    return point < 0;
  })?.id;
}

export function choose(
  step: TaskStep,
  link: TnlAssociationId,
  transport: Transport,
  type: AnyMessageName,
  streamKey: number | undefined,
  via: TnlAssociationId | undefined,
): TnlAssociationId | undefined {
  const { members } = transport;
  const arrivedOn = step.run.arrival?.link === link ? step.run.arrival.via : undefined;
  const isAnswer = infoOf(type).kind !== 'initiatingMessage';
  if (streamKey !== undefined) {
    const asked = isAnswer ? members.find(({ id, pending }) => id === (via ?? arrivedOn) && !pending) : undefined;
    return asked?.id ?? chooseForUe(transport, streamKey, via ?? arrivedOn);
  }
  if (type === 'XnSetupRequest') return members.at(-1)?.id;
  const asked = isAnswer ? askedVia(step, link, type) : undefined;
  return (members.find(({ id }) => id === asked) ?? fitFor(transport, 'non-ue')[0])?.id;
}
