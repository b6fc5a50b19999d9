type Row = Readonly<Record<string, string | number>>;

/** Columns under the keys of the first row. */
export function table(rows: readonly Row[]): string {
  const keys = Object.keys(rows[0] ?? {});
  const lines = [keys.map((key) => key.toUpperCase()), ...rows.map((row) => keys.map((key) => String(row[key])))];
  const widths = keys.map((_, column) => lines.reduce((most, cells) => Math.max(most, cells[column]?.length ?? 0), 0));
  return lines
    .map((cells) =>
      cells
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
