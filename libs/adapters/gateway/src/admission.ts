import type { Config } from '@xnplane/settings';
import type { Notice } from './dialled-peer.ts';

const WARNING_INTERVAL_MS = 60_000;

/** Counts a gateway's associations, and says whether there is room for one more that is no peer's. */
export class Admission {
  /** Too much waits for the bus, so no association is taken. */
  backlogged = false;
  private readonly limits: Pick<Config['xn'], 'maxAssociations' | 'maxAssociationsPerAddress'>;
  private readonly notify: (...notice: Notice) => void;
  private readonly byAddress = new Map<string, number>();
  private total = 0;
  private refusals = 0;
  private warnedAt = Number.NEGATIVE_INFINITY;

  constructor(limits: Admission['limits'], notify: (...notice: Notice) => void) {
    this.limits = limits;
    this.notify = notify;
  }

  count(address: string, delta: 1 | -1): void {
    const count = (this.byAddress.get(address) ?? 0) + delta;
    if (count > 0) this.byAddress.set(address, count);
    else this.byAddress.delete(address);
    this.total += delta;
  }

  admits(address: string): boolean {
    const limit = this.limitFor(address);
    if (limit === undefined) return true;
    this.refusals++;
    if (performance.now() - this.warnedAt >= WARNING_INTERVAL_MS) {
      this.warnedAt = performance.now();
      this.notify('warn', 'refused an association beyond a limit', { address, limit, refusals: this.refusals });
    }
    return false;
  }

  private limitFor(address: string): string | undefined {
    if (this.total >= this.limits.maxAssociations) return 'xn.maxAssociations';
    if ((this.byAddress.get(address) ?? 0) >= this.limits.maxAssociationsPerAddress)
      return 'xn.maxAssociationsPerAddress';
    return this.backlogged ? 'backlog' : undefined;
  }
}
