/** The name that the standard's prose gives a message: `SNodeAdditionRequest` is S-NODE ADDITION REQUEST. */
export function messageTitle(type: string): string {
  const words = type
    .replace(/^SNode/, 'S-node')
    .replace(/([a-z])([A-Z])|([A-Z0-9])([A-Z][a-z])/g, '$1$3 $2$4')
    .toUpperCase();
  const spellings: [RegExp, string][] = [
    [/^XN U /, 'XN-U '],
    [/^NGRAN /, 'NG-RAN '],
    [/^EUTRANR /, 'E-UTRA - NR '],
    [/^F1C /, 'F1-C '],
    [/^ODSIB1 /, 'OD-SIB1 '],
    [/^CSIRS /, 'CSI-RS '],
    [/^CPC /, 'CONDITIONAL PSCELL CHANGE '],
  ];
  return spellings.reduce((title, [pattern, spelling]) => title.replace(pattern, spelling), words);
}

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
