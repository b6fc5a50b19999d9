import { readdirSync, readFileSync } from 'node:fs';
import type { LoadReport } from '@xnplane/load';

/** The CPU time of all of a process's threads, from Linux's scheduler. */
export function cpuMs(pid: number | undefined): number {
  const nanoseconds = readdirSync(`/proc/${pid}/task`).map((task) => {
    try {
      return Number(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8').split(' ')[0]);
    } catch {
      return 0;
    }
  });
  return nanoseconds.reduce((sum, one) => sum + one, 0) / 1e6;
}

/** The machine's time so far, in ticks: all of it, and what its hypervisor gave to others. */
export function machineTicks(): { all: number; stolen: number } {
  const ticks = (readFileSync('/proc/stat', 'utf8').match(/\d+/g) ?? []).slice(0, 8).map(Number);
  return { all: ticks.reduce((sum, one) => sum + one, 0), stolen: ticks[7] ?? 0 };
}

export function residentMb(pid: number | undefined): number {
  return (Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) * 1024) / 1e6;
}

export function median(samples: readonly number[]): number {
  return percentile(samples, 50);
}

export function percentile(samples: readonly number[], percent: number): number {
  return samples.toSorted((a, b) => a - b)[
    Math.min(samples.length - 1, Math.floor((samples.length * percent) / 100))
  ] as number;
}

/** Runs the sides in turn, after one round that warms them up, and gives the median of each. */
export async function inTurn(rounds: number, sides: readonly (() => Promise<number>)[]): Promise<number[]> {
  const samples = sides.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, side] of sides.entries()) {
      const figure = await side();
      if (round > 0) samples[index]?.push(figure);
    }
  }
  return samples.map(median);
}

/** A run counts only if every procedure that it offered was completed. */
export function whole(report: LoadReport): LoadReport {
  if (report.completed !== report.offered || report.completed === 0)
    throw new Error(`procedures failed: ${JSON.stringify(report.failures)}`);
  return report;
}

export function show(label: string, ...figures: readonly string[]): void {
  console.log(`  ${label.padEnd(44)}${figures.join(', ')}`);
}

export const ms = (value: number | undefined): string => `${value?.toFixed(2)} ms`;
export const perSecond = (value: number): string => `${Math.round(value)}/s`;
export const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;
