import { seededRandom } from '#core/testing/seeded-random.js';
import type { Scenario } from './scenario.js';

const START = Date.UTC(2024, 0, 1);
const EVENTS = 6000;
const DELAY_MS = 300;
const SLIDE_MS = 1000;

/** One partition and tumbling windows, with some events too late to count. */
export function lateScenario(seed: number): Scenario {
  return made({ name: 'late', seed, partitions: 1, sizeMs: SLIDE_MS, disorderMs: 3 * DELAY_MS });
}

/** Five partitions and sliding windows. No event is behind the delay, so timing cannot decide what is late. */
export function partitionedScenario(seed: number): Scenario {
  return made({ name: 'partitioned', seed, partitions: 5, sizeMs: 3 * SLIDE_MS, disorderMs: DELAY_MS });
}

/** Makes the events, and works out the answer in a plain loop that shares nothing with the engine. */
function made(shape: {
  name: string;
  seed: number;
  partitions: number;
  sizeMs: number;
  disorderMs: number;
}): Scenario {
  const { name, partitions, sizeMs, disorderMs } = shape;
  const random = seededRandom(shape.seed);
  const lines: string[] = [];
  const late: Scenario['late'][number][] = [];
  const rows = new Map<
    string,
    { key: string; windowStart: string; windowEnd: string; events: number; sum: number }
  >();
  let watermark = -Infinity;
  let rejected = 0;

  for (let n = 0; n < EVENTS; n++) {
    if (random.chance(0.005)) {
      lines.push(JSON.stringify({ key: n, note: 'has no time' }));
      rejected++;
      continue;
    }
    // `key` chooses the partition, so each device's events are spread over all of them.
    const event = { key: n, device: `d${random.int(1, 12)}`, at: START + n * 20 - random.int(0, disorderMs) };
    lines.push(JSON.stringify(event));
    let isCounted = false;
    for (let start = event.at - (event.at % SLIDE_MS); start > event.at - sizeMs; start -= SLIDE_MS) {
      if (start + sizeMs - 1 <= watermark) continue;
      const id = `${event.device} ${start}`;
      const [windowStart, windowEnd] = [
        new Date(start).toISOString(),
        new Date(start + sizeMs).toISOString(),
      ];
      const { events = 0, sum = 0 } = rows.get(id) ?? {};
      rows.set(id, { key: event.device, windowStart, windowEnd, events: events + 1, sum: sum + n });
      isCounted = true;
    }
    if (!isCounted) late.push(event);
    watermark = Math.max(watermark, event.at - DELAY_MS - 1);
  }

  return {
    ...{ name, partitions, lines, rows: [...rows.values()], late, rejected },
    source: { timestamp: { field: 'at', unit: 'ms' }, watermarks: { maxOutOfOrderness: DELAY_MS } },
    window: {
      keyBy: 'device',
      window:
        sizeMs === SLIDE_MS
          ? { type: 'tumbling', size: sizeMs }
          : { type: 'sliding', size: sizeMs, slide: SLIDE_MS },
      aggregates: { events: { fn: 'count' }, sum: { fn: 'sum', field: 'key' } },
    },
  };
}
