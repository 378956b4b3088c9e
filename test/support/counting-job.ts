import {
  aggregates as agg,
  defineJob,
  sinks,
  sources,
  watermarks,
  windows,
  type Duration,
  type JobDefinition,
  type JobOptions,
  type WatermarkStrategy,
  type WindowAssigner,
  type WindowedStream,
} from 'tidemark';
import type { Harness } from 'tidemark/testing';

export interface Event {
  key: string;
  at: number;
}

interface Row {
  key: string;
  windowStart: string;
  windowEnd: string;
  timing: string;
  count: number;
}

export interface Counting {
  readonly window?: WindowAssigner<Event>;
  readonly delay?: Duration;
  readonly strategy?: WatermarkStrategy<Event>;
  readonly configure?: (windowed: WindowedStream<Event, string>) => unknown;
  readonly options?: JobOptions;
}

/** Counts by key in tumbling windows of 10 s, with no delay, unless told otherwise. Its steps are `in`, `counts` and `out`. */
export function countingJob({
  window = windows.tumbling('10s'),
  delay = 0,
  strategy,
  configure,
  options = {},
}: Counting = {}): JobDefinition {
  return defineJob('counting', options, (env) => {
    const time = {
      timestamp: (event: Event) => event.at,
      watermarks: strategy ?? watermarks.boundedOutOfOrderness<Event>(delay),
    };
    const windowed = env
      .from(sources.elements<Event>([]), options.time ? {} : time)
      .id('in')
      .keyBy((event) => event.key)
      .window(window);
    configure?.(windowed);
    windowed.aggregate({ count: agg.count() }).id('counts').to(sinks.stdout()).id('out');
  });
}

/** `a@7 b@9` is the key `a` at 7 seconds, and then `b` at 9. */
export function events(text: string): Event[] {
  return text
    .split(' ')
    .map((event) => ({ key: event.split('@')[0]!, at: Number(event.split('@')[1]) * 1000 }));
}

/** Sends events one by one, and gives the rows that came. */
export async function feed(harness: Harness, text: string, partition = 0): Promise<string[]> {
  for (const event of events(text)) await harness.send(event, { partition });
  return rows(harness);
}

/** Each as `a[0,10)=2`, in seconds, followed by its timing unless it is on time. */
export function rows(harness: Harness): string[] {
  const seconds = (iso: string): number => Date.parse(iso) / 1000;
  return harness
    .take<Row>()
    .map(
      ({ key, windowStart, windowEnd, count, timing }) =>
        `${key}[${seconds(windowStart)},${seconds(windowEnd)})=${count}${timing === 'on-time' ? '' : ` ${timing}`}`,
    );
}

export async function ending(harness: Harness): Promise<string[]> {
  await harness.end();
  return rows(harness);
}
