/** 2026-01-01T12:00:00Z, from which the tests' events count their seconds. */
const NOON = Date.UTC(2026, 0, 1, 12);

export function click(url: string, seconds: number): { url: string; at: string } {
  return { url, at: new Date(NOON + seconds * 1000).toISOString() };
}

/** Counts the topic `TOPIC` by `url` into `TOPIC-counts`, with no delay. */
export function countingJob(name: string, { topic = name, size = '10s' } = {}) {
  return {
    name,
    nodes: [
      {
        id: 'in',
        type: 'source',
        connector: 'topic',
        topic,
        timestamp: { field: 'at' },
        watermarks: { maxOutOfOrderness: '0s' },
      },
      {
        id: 'count',
        type: 'window',
        input: 'in',
        keyBy: 'url',
        window: { type: 'tumbling', size },
        aggregates: { views: { fn: 'count' } },
      },
      { id: 'out', type: 'sink', input: 'count', connector: 'topic', topic: `${topic}-counts` },
    ],
  };
}
