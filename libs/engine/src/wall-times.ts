/** The names under which the host's contract has a point in time. No IE of XnAP or NGAP has one of them. */
const TIMES: ReadonlySet<string> = new Set(['since', 'at', 'time', 'usableUntil']);

/** Plain data with its points in time moved, as from the node's time to wall time. It costs nothing until a clock has stepped. */
export function withTimesMoved<Value>(value: Value, ms: number): Value {
  if (ms === 0 || typeof value !== 'object' || value === null || value instanceof Uint8Array) return value;
  if (Array.isArray(value)) return value.map((item) => withTimesMoved(item, ms)) as Value;
  const moved = Object.entries(value).map(([name, member]) => [
    name,
    typeof member === 'number' && TIMES.has(name) ? member + ms : withTimesMoved(member, ms),
  ]);
  return Object.fromEntries(moved) as Value;
}
