import type { SeededRandom } from '#core/testing/seeded-random.js';
import type { EvictorSpec, Step, TriggerSpec, WindowCase, WindowSpec } from './case.js';

export const EPOCH = Date.UTC(2026, 0, 1);
export const KEYS = ['a', 'a', 'b', 'c'];

const repeat = <T>(times: number, make: () => T): T[] => Array.from({ length: times }, make);
const merges = (window: WindowSpec): boolean => /session/i.test(window.type);

export function windowCase(random: SeededRandom): WindowCase & { steps: Step[] } {
  const { int, pick, chance } = random;
  const window = anyWindow(random);
  const made: WindowCase = {
    kind: 'window',
    window,
    function: pick(['aggregate', 'aggregate', 'reduce', 'process'] as const),
  };
  if (window.type === 'global' || (window.type !== 'count' && chance(0.45)))
    made.trigger = anyTrigger(window, random);
  if (window.type !== 'count' && chance(0.15)) made.evictor = anyEvictor(window, random);
  if (window.time === 'event' && chance(0.5)) made.allowedLateness = int(1, 15);
  return { ...made, steps: anySteps(made, random) };
}

function anyWindow({ int, pick, chance }: SeededRandom): WindowSpec {
  const time = chance(0.8) ? 'event' : 'processing';
  const size = int(3, 20);
  const slide = int(2, 12);
  const offset = (period: number): number => (chance(0.4) ? int(1 - period, period - 1) : 0);
  return pick<WindowSpec>([
    ...repeat<WindowSpec>(3, () => ({ type: 'tumbling', time, size, offset: offset(size) })),
    ...repeat<WindowSpec>(4, () => ({ type: 'sliding', time, size, slide, offset: offset(slide) })),
    ...repeat<WindowSpec>(3, () => ({ type: 'session', time, gap: int(2, 10) })),
    { type: 'dynamicSession', time },
    pick<WindowSpec>([
      { type: 'global' },
      { type: 'count', size: int(1, 5) },
      { type: 'count', size: int(1, 6), slide: int(1, 5) },
    ]),
  ]);
}

function anyTrigger(window: WindowSpec, { int, pick, chance }: SeededRandom): TriggerSpec {
  const count: TriggerSpec = { type: 'count', count: int(1, 4) };
  const delta: TriggerSpec = { type: 'delta', threshold: int(1, 6) };
  const choices: TriggerSpec[] = [count];
  if (!merges(window))
    choices.push(delta, {
      type: 'processingTimeout',
      of: count,
      timeout: int(2, 12),
      resetOnEvent: chance(0.5),
      clearOnTimeout: true,
    });
  if (window.time === 'event') {
    choices.push(
      { type: 'eventTime' },
      ...repeat<TriggerSpec>(2, () => ({ type: 'continuousEventTime', interval: int(2, 7) })),
    );
    if (!merges(window)) choices.push({ type: 'custom', every: int(2, 7) });
  } else {
    choices.push({ type: 'continuousProcessingTime', interval: int(2, 7) });
    if (window.time) choices.push({ type: 'processingTime' });
  }
  const trigger = pick(choices);
  return chance(0.35) ? { type: 'purging', of: trigger } : trigger;
}

function anyEvictor(window: WindowSpec, { int, pick, chance }: SeededRandom): EvictorSpec {
  const choices: EvictorSpec[] = [{ type: 'time', keep: int(1, 8) }];
  if (!merges(window))
    choices.push({ type: 'count', count: int(1, 4) }, { type: 'delta', threshold: int(1, 6) });
  return { ...pick(choices), after: chance(0.3) };
}

function anySteps(made: WindowCase, { int, pick, chance }: SeededRandom): Step[] {
  const { window } = made;
  // Flink aligns a continuous trigger towards zero before 1970, which nobody relies on.
  let now = pick([JSON.stringify(made).includes('continuous') ? 40 : -30, 40, EPOCH]);
  let watermark = -Infinity;
  let clock = 0;
  const usesClock = /processing/i.test(JSON.stringify(made));
  const delay = int(0, 6);
  const starts = new Set<string>();
  const steps: Step[] = [];
  for (let left = int(10, 26); left > 0; left--) {
    now += chance(0.08) ? int(10, 40) : int(0, 4);
    const time = now - (chance(0.4) ? int(0, pick([5, 25])) : 0);
    const key = pick(KEYS);
    if (window.type === 'dynamicSession') {
      // Flink loses a session's contents when a new event's own window equals the session's.
      const start = `${key}@${window.time === 'event' ? time : clock}`;
      if (!starts.has(start)) steps.push(['event', key, time, int(2, 9)]);
      starts.add(start);
    } else {
      steps.push(['event', key, time, int(1, 9)]);
    }
    if (window.time !== 'processing' && chance(0.5) && now - delay - 1 > watermark)
      steps.push(['watermark', (watermark = now - delay - 1)]);
    if (usesClock && chance(0.5)) steps.push(['clock', (clock += int(1, 9))]);
  }
  if (usesClock) steps.push(['clock', clock + 30]);
  return [...steps, ['watermark', 'max']];
}
