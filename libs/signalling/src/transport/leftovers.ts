/**
 * What the peer may be left with after the loss of a TNL association. A release that was on the wire is lost, and a
 * timer then ends the UE association at our end only. So the ids of those that a timer has ended around a loss are
 * gathered from the partitions, and the protocol's partial Reset names them.
 */
import {
  asLocalId,
  associationRef,
  type Definition,
  type Expiry,
  end,
  type InternalMessageId,
  internalMessage,
  type LocalId,
  machine,
  machineId,
  type Next,
  ownedTable,
  type ProtocolName,
  type Ref,
  type Self,
  type Step,
  type TaskStep,
  type TnlAssociationId,
} from '@xnplane/engine';
import { operationalLinks } from '../links.ts';
import { sendHeld } from './held.ts';
import { homeOf, transports, uePartitionsOf } from './records.ts';

/** A dead association may go unnoticed for this long, and a timer that was running may expire this long after. */
const AROUND_LOSS_MS = 60_000;
/** For one interface in one partition. The oldest is forgotten. */
const MAX_TIMED_OUT = 1024;
/** maxnoofUEContexts of XnAP */
const MAX_IN_RESET = 8192;
const RETRY_MS = 500;

/** By `link/id`: when its timer expired. */
const timedOutAt = ownedTable<number>('timed-out');

export interface Leftovers {
  readonly ids: readonly LocalId[];
  /** We have kept UE associations across a new setup, which the peer may have lost. */
  readonly kept: boolean;
}

interface Gathering extends Leftovers {
  readonly name: 'gathering';
  /** The partitions that have yet to report. */
  readonly missing: number;
}

interface Events {
  /** `awaited` is what it adds to the reports that are to come. */
  reported: Leftovers & { readonly awaited: number };
  retry: Expiry;
}

const nameOf = (protocol: ProtocolName): string => `${protocol}-leftovers`;

const gathered = internalMessage<
  Events['reported'] & { readonly link: TnlAssociationId; readonly protocol: ProtocolName }
>('leftovers-gathered', ({ link, protocol, ...report }, step) => {
  const gatherer = machineId<Gathering, Events>(nameOf(protocol));
  const ref: Ref<Events> = gatherer.refAt(step, link, '');
  if (step.instance(ref) === undefined) {
    // The report of a survey that a Reset or a further loss has ended.
    if (report.awaited < 0 || step.get(operationalLinks, link) === undefined) return;
    step.spawn(gatherer, { link }, '', (): Gathering => ({ name: 'gathering', missing: 0, ids: [], kept: false }));
  }
  step.signal(ref, 'reported', report);
});

/** `reset` begins the protocol's partial Reset, or gives false while another Reset is under way. */
export function onLeftovers(protocol: ProtocolName, reset: (self: Self, leftovers: Leftovers) => boolean): Definition {
  function proceed(state: Gathering, self: Self<Events>): Next<Gathering> {
    if (state.missing > 0) return state;
    if (state.ids.length === 0 && !state.kept) return end('completed');
    const [ids, later] = [state.ids.slice(0, MAX_IN_RESET - 1), state.ids.slice(MAX_IN_RESET - 1)];
    const began = reset(self, { ids, kept: state.kept });
    if (began && later.length === 0) return end('completed');
    self.start('retry', RETRY_MS);
    return began ? { ...state, ids: later, kept: false } : state;
  }
  return machine<Gathering, Events>({
    name: nameOf(protocol),
    states: {
      gathering: {
        reported: ({ name, missing, ids, kept }, report, self) =>
          proceed(
            { name, missing: missing + report.awaited, ids: [...ids, ...report.ids], kept: kept || report.kept },
            self,
          ),
        retry: (state, _, self) => proceed(state, self),
      },
    },
  });
}

function hasEnded(step: Step, link: TnlAssociationId, id: LocalId): boolean {
  return step.instance(associationRef(step.partition, link, id)) === undefined;
}

export function timedOut(step: Step, link: TnlAssociationId, id: LocalId): void {
  const { protocol, members = [], lostAt = Number.NEGATIVE_INFINITY } = step.get(transports, link) ?? {};
  if (protocol && step.now < lostAt + AROUND_LOSS_MS && members.some(({ pending }) => !pending)) {
    if (hasEnded(step, link, id))
      step.post(gathered, homeOf(step, link), { link, protocol, ids: [id], kept: false, awaited: 0 });
    return;
  }
  const [oldest, ...others] = step.store.keys(timedOutAt, link);
  if (others.length + 1 >= MAX_TIMED_OUT) step.remove(timedOutAt, `${link}/${oldest}`);
  step.put(timedOutAt, `${link}/${id}`, step.now);
}

export function forgetTimedOut(step: Step, link: TnlAssociationId): void {
  for (const id of step.store.keys(timedOutAt, link)) step.remove(timedOutAt, `${link}/${id}`);
}

/** Runs in each UE partition whose UE associations on an interface have been kept across a setup. */
export const UES_KEPT: InternalMessageId<TnlAssociationId> = { name: 'ues-kept', optional: true };

interface Survey {
  readonly link: TnlAssociationId;
  readonly protocol: ProtocolName;
  readonly afterSetup: boolean;
}

const surveyed = internalMessage<Survey>('leftovers-surveyed', ({ link, protocol, afterSetup }, step) => {
  const transport = step.get(transports, link);
  if (transport) sendHeld(step as TaskStep, link, transport);
  const all = step.store.keys(timedOutAt, link);
  step.store.prefetch(
    timedOutAt,
    all.map((id) => `${link}/${id}`),
  );
  const earliest = (transport?.lostAt ?? step.now) - AROUND_LOSS_MS;
  const ids = all
    .filter((id) => (step.get(timedOutAt, `${link}/${id}`) ?? 0) >= earliest)
    .map((id) => asLocalId(Number(id)))
    .filter((id) => hasEnded(step, link, id));
  forgetTimedOut(step, link);
  const kept = afterSetup && hasUeAssociations(step as TaskStep, link);
  if (kept) step.post(UES_KEPT, step.partition, link);
  step.post(gathered, homeOf(step, link), { link, protocol, ids, kept, awaited: -1 });
});

/** The key of a UE association ends in its id, so none has to be loaded. */
function hasUeAssociations({ transaction }: TaskStep, link: TnlAssociationId): boolean {
  return transaction.listOwned(`machine/${link}`).some((last) => !last.includes(':'));
}

/** Has each UE partition send what it holds, and report. As an internal message, it follows the answer to a setup. */
export const survey = internalMessage<Survey>('leftovers-survey', (request, step) => {
  const { link, protocol } = request;
  const partitions = uePartitionsOf(step);
  gathered.run({ link, protocol, ids: [], kept: false, awaited: partitions.length }, step);
  for (const partition of partitions) step.post(surveyed, partition, request);
});

export const leftoverDefinitions: readonly Definition[] = [gathered, surveyed, survey];
