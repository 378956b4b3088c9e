import { expect, test } from 'vitest';
import { frameOf } from './frame.js';

const sample = (arrival, timestamp, late = false) => ({
  key: 'a',
  arrival,
  timestamp,
  late,
  watermark: 'min',
});

function timelineOf(samples, { size = 10_000, slide = size, ...rest }: any = {}): any {
  const times = samples.filter(({ late }) => !late).map(({ timestamp }) => timestamp);
  const watermark = Math.max(...times) - 1;
  const windows = [];
  for (let start = 0; start <= watermark + 1; start += slide)
    windows.push({ start, end: start + size, state: start + size - 1 <= watermark ? 'closed' : 'open' });
  return { now: samples.at(-1).arrival, samples, line: [], watermark, windows, ...rest };
}

/** Ten events a second, each arriving as it happens. */
const steady = (seconds: number) => Array.from({ length: seconds * 10 }, (_, i) => sample(i * 100, i * 100));

test('a live stream shows its last few windows up to now, or all on request', () => {
  const timeline = timelineOf(steady(95), { now: 96_000 });
  const frame = frameOf(timeline, 'recent')!;
  expect(frame).toMatchObject({ live: true, arrival: [56_900, 96_000] });
  expect(frame.eventTime[1]).toBeGreaterThan(100_000);
  expect(frame.bands.at(-1)).toMatchObject({ start: 90_000, state: 'open', openedAt: 90_000 });
  expect(frameOf(timeline, 'all')!.samples).toHaveLength(950);
});

test('the last events of a stream that went quiet an hour ago stay in view', () => {
  const frame = frameOf(timelineOf(steady(40), { now: 3_600_000 }), 'recent')!;
  expect(frame.live).toBe(false);
  expect(frame.arrival[1]).toBeLessThan(60_000);
});

test('events sent by hand, minutes apart, all show with their whole windows', () => {
  const frame = frameOf(
    timelineOf([sample(0, 1000), sample(300_000, 4000), sample(900_000, 12_000)]),
    'recent',
  )!;
  expect(frame.samples).toHaveLength(3);
  expect(frame.eventTime[0]).toBeLessThan(0);
  expect(frame.eventTime[1]).toBeGreaterThan(20_000);
});

test('an event that is a day late does not flatten the rest, nor does a window of a day', () => {
  const late = frameOf(timelineOf([...steady(40), sample(40_000, -86_400_000, true)]), 'recent')!;
  expect(late.samples.at(-1)!.late).toBe(true);
  expect(late.eventTime[0]).toBeGreaterThan(-10_000);
  expect(frameOf(timelineOf(steady(40), { size: 86_400_000 }), 'recent')!.eventTime[1]).toBeLessThan(50_000);
});

test('of sliding windows, those are drawn that do not overlap, and the same ones as time passes', () => {
  for (const seconds of [70, 75, 80]) {
    const frame = frameOf(timelineOf(steady(seconds), { size: 30_000, slide: 5000 }), 'recent')!;
    expect(frame.omitted).toBe('overlapping');
    expect(frame.bands.map(({ start }) => start)).toEqual([0, 30_000, 60_000]);
  }
});

test('a replay of many windows in one instant has room on both axes, and says that windows are left out', () => {
  const frame = frameOf(
    timelineOf(Array.from({ length: 100 }, (_, i) => sample(5000, i * 10_000))),
    'recent',
  )!;
  expect(frame).toMatchObject({ omitted: 'too-many', bands: [] });
  expect(frame.arrival[1]).toBeGreaterThan(frame.arrival[0]);
});

test('a job that has caught up shows its latest windows, and not all that it went through', () => {
  const backlog = Array.from({ length: 100 }, (_, i) => sample(i, i * 10_000));
  const live = Array.from({ length: 50 }, (_, i) => sample(200 + i * 100, 1_000_000 + i * 100));
  expect(frameOf(timelineOf([...backlog, ...live]), 'recent')!.eventTime[0]).toBeGreaterThan(950_000);
});

test('the final watermark covers everything', () => {
  expect(frameOf(timelineOf(steady(5), { watermark: 'max' }), 'recent')!.steps).toEqual([
    { at: 4900, watermark: Infinity },
  ]);
});
