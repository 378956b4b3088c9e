import type { Timeline } from '../api/answers.js';

/** The keys that have a session in the timeline, those with the most first. Empty for other kinds of window. */
export function sessionKeys({ windows }: Timeline): string[] {
  const sessions = new Map<string, number>();
  for (const { key } of windows) if (key !== undefined) sessions.set(key, (sessions.get(key) ?? 0) + 1);
  return [...sessions].sort((a, b) => b[1] - a[1]).map(([key]) => key);
}

/** Each key has sessions of its own, and those of many keys would hide each other. */
export function ofKey(timeline: Timeline, key: string): Timeline {
  const windows = timeline.windows.filter((window) => window.key === key);
  // Only the latest sessions are listed, and an earlier event would seem to be in none.
  const own = timeline.samples.filter((sample) => sample.key === key);
  const first = own.findIndex((sample) => !sample.late && sample.timestamp >= windows[0]!.start);
  const samples = own.slice(Math.max(first, 0));
  return { ...timeline, windows, samples };
}
