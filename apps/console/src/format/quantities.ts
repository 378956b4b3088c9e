import { formatDuration } from '#core/time/duration.js';

const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const brief = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export function formatCount(count: number): string {
  return whole.format(count);
}

/** Three digits at most, for axes and rates: `0.5`, `12.3`, `1.2M`. */
export function formatBrief(value: number): string {
  return brief.format(Math.abs(value) < 100 ? Math.round(value * 100) / 100 : value);
}

export function formatRate(perSecond: number): string {
  return `${formatBrief(Math.round(perSecond * 10) / 10)}/s`;
}

export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Never rounds some to none, or nearly all to all. */
export function formatShare(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share < 1 && share > 0.999) return '>99.9%';
  return `${Math.round(share * 1000) / 10}%`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1) * 1.0005) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

const SPANS = [
  { unit: 'ms', ms: 1, below: 1000 },
  { unit: 's', ms: 1000, below: 120 },
  { unit: 'min', ms: 60_000, below: 120 },
  { unit: 'h', ms: 3_600_000, below: 48 },
  { unit: 'd', ms: 86_400_000, below: 730 },
  { unit: 'y', ms: 31_557_600_000, below: Infinity },
];

/** A measured length of time, rounded for reading: `250 ms`, `4.2 s`, `17 min`. */
export function formatSpan(ms: number): string {
  const span = SPANS.find((each) => Math.round(Math.abs(ms) / each.ms) < each.below) ?? SPANS[0]!;
  const amount = ms / span.ms;
  const fine = span.ms > 1 && Math.abs(amount) < 10;
  return `${fine ? Math.round(amount * 10) / 10 : Math.round(amount)}\u00a0${span.unit}`;
}

/** A duration to the millisecond, written as a job takes it, so that it can be copied into one: `250ms`, `3.66s`, `5m`. */
export function formatSetting(ms: number): string {
  return ms > 1000 && ms % 1000 !== 0 ? `${ms / 1000}s` : formatDuration(ms).replace(/^0ms/, '0s');
}
