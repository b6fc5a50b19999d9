import { seeded } from '../codec/random-values.ts';

export const SERVICE_TARGETS = ['sctp-gateway', 'codec', 'mobility', 'dual-connectivity', 'global', 'api'] as const;

export type Target =
  (typeof SERVICE_TARGETS)[number] | 'broker' | 'kafka' | 'redis-primary' | 'redis-replica' | 'sentinel' | 'redis';

export interface Fault {
  /** `stop` is SIGTERM. `wipe` loses all data, and `roll-back` that of the last seconds. */
  readonly action: 'kill' | 'freeze' | 'stop' | 'wipe' | 'roll-back';
  /** `kafka` and `redis` mean all of their servers at once. */
  readonly target: Target;
  /** Which of the target's processes, counted round. */
  readonly index: number;
  readonly afterMs: number;
  /** How long it stays frozen or down. A service is started again at once. */
  readonly forMs: number;
}

type Kind = readonly [Fault['action'], Target];

const each = (actions: readonly Fault['action'][], targets: readonly Target[]): Kind[] =>
  actions.flatMap((action) => targets.map((target): Kind => [action, target]));

/** A group is drawn first, so that the servers fail about as often as the services, which are many more. */
const GROUPS: readonly (readonly Kind[])[] = [
  each(['kill', 'freeze', 'stop'], ['codec', 'mobility', 'dual-connectivity', 'global', 'api']),
  each(['kill', 'freeze', 'stop'], ['mobility', 'global', 'sctp-gateway']),
  each(['kill', 'freeze', 'stop'], ['sctp-gateway']),
  [...each(['kill', 'freeze', 'wipe'], ['broker']), ['wipe', 'kafka']],
  [...each(['kill', 'freeze'], ['redis-primary']), ...each(['kill'], ['redis-replica', 'sentinel'])],
  [...each(['wipe', 'roll-back'], ['redis']), ['kill', 'redis-primary']],
];

const serverOf = (target: Target): string | undefined =>
  /broker|kafka/.test(target) ? 'kafka' : /redis|sentinel/.test(target) ? 'redis' : undefined;

/** The faults of each round. Half of the rounds have two, never of the same set of servers. */
export function scheduleOf(seed: number, rounds: number): Fault[][] {
  const random = seeded(seed);
  const pick = <T>(items: readonly T[]): T => items[random(items.length)] as T;
  const draw = (afterMs: number): Fault => {
    const [action, target] = pick(pick(GROUPS));
    return { action, target, index: random(6), afterMs, forMs: 500 + random(6000) };
  };
  return Array.from({ length: rounds }, () => {
    const first = draw(0);
    if (random(2) === 0) return [first];
    for (;;) {
      const second = draw(random(1500));
      if (serverOf(first.target) === undefined || serverOf(first.target) !== serverOf(second.target))
        return [first, second];
    }
  });
}

/** Every process killed in turn, and then one of each kind frozen for five seconds. */
export function inTurn(): Fault[][] {
  const round = (action: Fault['action'], target: Target, index: number): Fault[] => [
    { action, target, index, afterMs: 0, forMs: 5000 },
  ];
  return [
    ...SERVICE_TARGETS.flatMap((target) =>
      (target === 'api' ? [0] : [0, 1]).map((index) => round('kill', target, index)),
    ),
    ...(['redis-primary', 'redis-replica', 'sentinel', 'broker'] as const).map((target) => round('kill', target, 0)),
    ...[0, 1].map((index) => round('stop', 'sctp-gateway', index)),
    ...[0, 1].map((index) => round('freeze', 'sctp-gateway', index)),
    ...(['codec', 'mobility', 'global', 'redis-primary', 'broker'] as const).map((target) =>
      round('freeze', target, 0),
    ),
  ];
}

/** Whether a fault destroys data that the node cannot do without. After any other, no UE may be lost. */
export function losesData({ target }: Pick<Fault, 'target'>): boolean {
  return target === 'kafka' || target === 'redis';
}

export function describeFault({ action, target, index, forMs }: Fault): string {
  const lasts = action === 'freeze' || (action === 'kill' && serverOf(target) !== undefined);
  const which = losesData({ target }) || target === 'redis-primary' ? '' : ` #${index}`;
  return `${action} ${target}${which}${lasts ? ` for ${(forMs / 1000).toFixed(1)} s` : ''}`;
}
