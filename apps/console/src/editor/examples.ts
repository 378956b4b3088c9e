/** Jobs to start from. Each reads the demo's topic, whose events have `url`, `user` and `at`. */

const source = (watermarks: object = { maxOutOfOrderness: '3s' }): object => ({
  id: 'clicks',
  type: 'source',
  connector: 'topic',
  topic: 'demo-clicks',
  timestamp: { field: 'at' },
  watermarks,
});

const sink = (id: string, input: string, topic: string): object => ({
  id,
  type: 'sink',
  input,
  connector: 'topic',
  topic,
});

const count = { fn: 'count' };

export const EXAMPLES = {
  'Count by key in fixed windows': {
    name: 'views-per-url',
    nodes: [
      source(),
      {
        id: 'per-url',
        type: 'window',
        input: 'clicks',
        keyBy: 'url',
        window: { type: 'tumbling', size: '10s' },
        aggregates: { views: count },
      },
      sink('out', 'per-url', 'views-per-url'),
    ],
  },
  'A moving total': {
    name: 'last-minute',
    nodes: [
      source(),
      {
        id: 'last-minute',
        type: 'window',
        input: 'clicks',
        window: { type: 'sliding', size: '1m', slide: '10s' },
        aggregates: { views: count, visitors: { fn: 'countDistinct', field: 'user' } },
      },
      sink('out', 'last-minute', 'last-minute'),
    ],
  },
  'Sessions of each user': {
    name: 'user-sessions',
    nodes: [
      source(),
      {
        id: 'sessions',
        type: 'window',
        input: 'clicks',
        keyBy: 'user',
        window: { type: 'session', gap: '5s' },
        aggregates: { clicks: count },
      },
      sink('out', 'sessions', 'user-sessions'),
    ],
  },
  'Corrections for late events': {
    name: 'corrected-views',
    nodes: [
      source({ maxOutOfOrderness: '1s', idleness: '1m' }),
      {
        id: 'per-url',
        type: 'window',
        input: 'clicks',
        keyBy: 'url',
        window: { type: 'tumbling', size: '10s' },
        allowedLateness: '10s',
        aggregates: { views: count },
      },
      sink('out', 'per-url', 'corrected-views'),
      sink('too-late', 'per-url.late', 'too-late-clicks'),
    ],
  },
};
