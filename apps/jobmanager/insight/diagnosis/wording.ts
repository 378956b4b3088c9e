import type { PlanNode } from '#core/graph/plan.js';

const UNITS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
  ['second', 1000],
] as const;
const MAX_QUOTED_LENGTH = 300;

/** `1 slot`, `1,200 events`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

/** In the largest unit of which there are two: `90 seconds`, `4 minutes`. */
export function roughly(ms: number): string {
  const [unit, size] = UNITS.find(([, size]) => ms >= 2 * size) ?? UNITS[3];
  return counted(Math.max(1, Math.floor(ms / size)), unit);
}

export function percent(share: number): string {
  return `${share < 0.1 ? Number((share * 100).toFixed(1)) : Math.round(share * 100)}%`;
}

/** In UTC. The date is left out if it is that of `besides`, and so are milliseconds of zero. */
export function clockTime(time: number, besides: number): string {
  const parts = (ms: number): string[] => new Date(ms).toJSON()?.split('T') ?? ['', `${ms} ms`];
  const [date, clock = ''] = parts(time);
  const short = clock.replace(/(\.000)?Z$/, '');
  return date === parts(besides)[0] ? short : `${date} ${short}`.trim();
}

/** What a source reads, by the name that its user knows. */
export function sourceName(source: PlanNode): string {
  return source.connector?.target ?? `"${source.id}"`;
}

/** The first line of an error, ending as a sentence does. */
export function sentence(text: string): string {
  const line = (text.trim().split('\n')[0] ?? '').trim();
  if (line.length > MAX_QUOTED_LENGTH) return `${line.slice(0, MAX_QUOTED_LENGTH)}…`;
  return /[.!?…]$/.test(line) ? line : `${line}.`;
}

/** A name as one word of a command that may be pasted into a shell. */
export function shellWord(text: string): string {
  return /^[\w.-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
