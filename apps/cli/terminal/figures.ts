/** The same in every locale: `1,234,567`. */
export function count(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function plural(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

export function bytes(value: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(value, 1)) / 3), 4);
  return power === 0 ? `${value} B` : `${(value / 1000 ** power).toFixed(1)} ${'kMGT'[power - 1]}B`;
}

const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['m', 60_000],
  ['s', 1000],
] as const;

/** A length of time to be read at a glance: `250ms`, `4.2s`, `17m`. */
export function roughly(ms: number): string {
  const [unit, size] = UNITS.find(([, size]) => Math.abs(ms) >= size) ?? ['ms', 1];
  const amount = ms / size;
  return `${Math.abs(amount) < 10 ? Number(amount.toFixed(1)) : count(amount)}${unit}`;
}

/** A time or a watermark, in UTC. */
export function instant(time: number | string): string {
  if (time === 'min') return 'none yet';
  if (time === 'max') return 'end of input';
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? String(time) : date.toISOString();
}

/** Cuts text that would flood a line. */
export function excerpt(text: string, most = 200): string {
  return text.length > most ? `${text.slice(0, most)}...` : text;
}
