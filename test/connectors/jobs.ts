import { setTimeout as sleep } from 'node:timers/promises';
import { onCleanup } from '../support/cleanup.js';
import { numbered } from '../support/connectors.js';

/** What a JSON source needs for events such as `{ key: 'a', at: 7 }`, with `at` in seconds. */
export const IN_SECONDS = { timestamp: { field: 'at', unit: 's' }, watermarks: { maxOutOfOrderness: 0 } };

/** The node `counts`, which counts the events of `in` by key. */
export function countsNode(window: object = { type: 'tumbling', size: '10s' }, more: object = {}): object {
  return {
    id: 'counts',
    type: 'window',
    input: 'in',
    keyBy: 'key',
    window,
    aggregates: { count: { fn: 'count' } },
    ...more,
  };
}

/** `events('a@1 b@2')` */
export function events(text: string): { key: string; at: number }[] {
  return text.split(' ').map((event) => ({ key: event.split('@')[0]!, at: Number(event.split('@')[1]) }));
}

/** Rows of counts, sorted, each as `a [0,10)=2`. */
export function shown(rows: readonly any[]): string[] {
  const seconds = (time: string | Date): number => new Date(time).getTime() / 1000;
  return rows
    .map((row) => `${row.key} [${seconds(row.windowStart)},${seconds(row.windowEnd)})=${row.count}`)
    .sort();
}

/** Sends numbered records without a break. `stop` gives all that were sent. */
export function feed(send: (records: { n: number }[]) => Promise<unknown>): {
  stop(): Promise<{ n: number }[]>;
} {
  let [sent, stopped] = [0, false];
  const feeding = (async () => {
    for (; !stopped; sent += 20) {
      await send(numbered(20, sent));
      await sleep(40);
    }
  })();
  const stop = async (): Promise<{ n: number }[]> => {
    stopped = true;
    await feeding;
    return numbered(sent);
  };
  onCleanup(stop);
  return { stop };
}
