import { messageTitle } from '@xnplane/display';

/** Draws messages between parties as arrows, each followed by its name. */
export class Ladder {
  private static readonly GAP = 10;
  private readonly parties: readonly string[];

  constructor(parties: readonly string[]) {
    this.parties = parties;
  }

  header(): string {
    return `  ${this.parties.map((party) => party.padEnd(Ladder.GAP)).join('')}`.trimEnd();
  }

  rung(from: string, to: string, type: string, detail: string): string {
    const [start, end] = [from, to].map((party) => this.parties.indexOf(party) * Ladder.GAP) as [number, number];
    const cells = Array.from({ length: (this.parties.length - 1) * Ladder.GAP + 1 }, (_, column): string => {
      if (column > Math.min(start, end) && column < Math.max(start, end)) return '─';
      return column % Ladder.GAP === 0 ? '│' : ' ';
    });
    cells[start] = start < end ? '├' : '┤';
    cells[start < end ? end - 1 : end + 1] = start < end ? '▶' : '◀';
    return `  ${cells.join('')}  ${messageTitle(type).padEnd(30)}  ${detail}`.trimEnd();
  }
}
