import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tempFolder } from '../support/folders.js';

/** A folder outside the checkout that holds these files. An object is written as JSON. */
export function project(files: Record<string, string | object>): string {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

export function jsonLines<T = Record<string, unknown>>(text: string): T[] {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line) as T);
}

/** Counts events by `url` in windows of 10 s, with a delay of 2 s. */
export function countingJob(name: string, source: object, sink: object, windowId = 'counts'): object {
  const time = { timestamp: { field: 'at', unit: 's' }, watermarks: { maxOutOfOrderness: '2s' } };
  const window = {
    keyBy: 'url',
    window: { type: 'tumbling', size: '10s' },
    aggregates: { views: { fn: 'count' } },
  };
  return {
    name,
    nodes: [
      { id: 'in', type: 'source', ...source, ...time },
      { id: windowId, type: 'window', input: 'in', ...window },
      { id: 'out', type: 'sink', input: windowId, ...sink },
    ],
  };
}

/** The sixth is late, and the last has no time. */
export const CLICKS_CSV = 'url,at\na,1\nb,2\na,11\na,9\nb,16\na,3\nb,17\nb,soon\n';
