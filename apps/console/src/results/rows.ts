/** A job may write anything. These read it where it has the form of a window's row. */

const WINDOW_FIELDS = ['key', 'windowStart', 'windowEnd', 'timing', 'replaces'];
const MOST_FIELDS = 10;
const GAP_IN_STEPS = 10;

export function fieldOf(value: unknown, name: string): unknown {
  return isRecord(value) && Object.hasOwn(value, name) ? value[name] : undefined;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function windowOf(row: unknown): { start: number; end: number } | undefined {
  const [start = NaN, end = NaN] = [fieldOf(row, 'windowStart'), fieldOf(row, 'windowEnd')].map((time) =>
    typeof time === 'string' ? Date.parse(time) : NaN,
  );
  return Number.isNaN(start + end) ? undefined : { start, end };
}

/** The fields beside key and window, or `undefined` if the rows do not fit a table. */
export function valueFields(rows: readonly unknown[]): string[] | undefined {
  if (!rows.every(isRecord)) return undefined;
  const windowed = rows.every(windowOf);
  const names = [...new Set(rows.flatMap(Object.keys))].filter(
    (name) => !windowed || !WINDOW_FIELDS.includes(name),
  );
  return names.length <= MOST_FIELDS ? names : undefined;
}

export function numberFields(rows: readonly unknown[]): string[] {
  const windowed = rows.filter(windowOf);
  return (valueFields(windowed) ?? []).filter((name) =>
    windowed.some((row) => typeof fieldOf(row, name) === 'number'),
  );
}

export interface Lines {
  /** The windows' ends, rising. */
  at: number[];
  /** The keys with the greatest totals, in the order of their names, so that each keeps its colour. */
  lines: { key: unknown; values: (number | null | undefined)[] }[];
  /** How many keys there are in all. */
  keys: number;
}

/** One field of the rows against time. They are given in the order of their writing, and a later one corrects an earlier. */
export function linesOf(rows: readonly unknown[], field: string, most: number): Lines {
  const byKey = new Map<string, { key: unknown; values: Map<number, number> }>();
  for (const row of rows) {
    const [window, key, value, replaces] = [
      windowOf(row),
      fieldOf(row, 'key'),
      fieldOf(row, field),
      fieldOf(row, 'replaces'),
    ];
    if (!window || typeof value !== 'number') continue;
    const name = JSON.stringify([key]);
    const line = byKey.get(name) ?? { key, values: new Map<number, number>() };
    byKey.set(name, line);
    for (const part of Array.isArray(replaces) ? replaces : [])
      line.values.delete(windowOf(part)?.end ?? NaN);
    line.values.set(window.end, value);
  }
  const chosen = [...byKey]
    .map(([name, line]) => ({
      name,
      ...line,
      total: [...line.values.values()].reduce((sum, value) => sum + Math.abs(value), 0),
    }))
    .sort((a, b) => b.total - a.total)
    .slice(0, most)
    .sort((a, b) => a.name.localeCompare(b.name));
  const ends = [...new Set(chosen.flatMap(({ values }) => [...values.keys()]))].sort((a, b) => a - b);
  // Where no window fired for long, a `null` breaks the lines, which would otherwise suggest results.
  const steps = ends.map((end, i) => end - (ends[i - 1] ?? end));
  const usualStep = steps.toSorted((a, b) => a - b)[steps.length >> 1]!;
  const breaks = new Set(ends.filter((_, i) => steps[i]! > GAP_IN_STEPS * usualStep).map((end) => end - 0.5));
  const at = [...ends, ...breaks].sort((a, b) => a - b);
  const lines = chosen.map(({ key, values }) => ({
    key,
    values: at.map((end) => (breaks.has(end) ? null : values.get(end))),
  }));
  return { at, lines, keys: byKey.size };
}
