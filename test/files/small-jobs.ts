import { folderWith, runJsonJob, type Outcome } from '../support/json-jobs.js';

export const COUNT = { n: { fn: 'count' } };

export const source = (settings = {}): object => ({
  id: 'in',
  type: 'source',
  connector: 'file',
  path: 'in',
  timestamp: { field: 'at', unit: 's' },
  ...settings,
});
export const window = (settings = {}): object => ({
  id: 'w',
  type: 'window',
  input: 'in',
  keyBy: 'key',
  window: { type: 'tumbling', size: '10s' },
  aggregates: COUNT,
  ...settings,
});
export const print = (input: string): object => ({
  id: `print-${input.replace('.', '-')}`,
  type: 'sink',
  connector: 'stdout',
  input,
});

export const lines = (records: unknown[]): string =>
  records.map((record) => `${JSON.stringify(record)}\n`).join('');

/** `a@7` is the key `a` at 7 seconds. */
export const events = (text: string): string =>
  lines(text.split(' ').map((event) => ({ key: event.split('@')[0], at: Number(event.split('@')[1]) })));

export const run = (input: string, nodes: object[], settings = {}): Promise<Outcome> =>
  runJsonJob({ name: 'job', ...settings, nodes }, folderWith({ in: input }));

export const seconds = (time: unknown): number => Date.parse(time as string) / 1000;

/** Rows as `a [0,10)=2`, sorted. */
export const brief = (rows: Outcome['rows']): string[] =>
  rows
    .map(
      (row) =>
        `${row.key} [${seconds(row.windowStart)},${seconds(row.windowEnd)})=${row.n}${row.timing === 'on-time' ? '' : ` ${row.timing}`}`,
    )
    .sort();
