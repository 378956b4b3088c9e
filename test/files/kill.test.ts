import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/folders.js';
import { startCluster } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';

const parts = (folder: string) =>
  (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => !name.startsWith('.'))
    .map((name) => readFileSync(join(folder, name), 'utf8'));

test('files are read and written exactly once across kill -9', async () => {
  const folder = tempFolder();
  const [watched, copies, counts] = ['watched', 'copies', 'counts'].map((name) => join(folder, name)) as [
    string,
    string,
    string,
  ];
  mkdirSync(watched);
  let written = 0;
  const events = (count: number) =>
    Array.from({ length: count }, () => ({
      id: written,
      key: `k${written % 7}`,
      at: 1767225600000 + written++,
    }));
  const jsonLines = (count: number) =>
    events(count)
      .map((event) => `${JSON.stringify(event)}\n`)
      .join('');
  const csvRows = (count: number) =>
    events(count)
      .map((event) => `${Object.values(event).join(';')}\r\n`)
      .join('');
  // Long enough to be in the middle of at the first kill.
  writeFileSync(join(folder, 'once.jsonl.gz'), gzipSync(jsonLines(100_000)));
  writeFileSync(join(watched, '0.csv'), `id;key;at\r\n${csvRows(10)}`);

  const cluster = await startCluster({ redis: false });
  const source = {
    type: 'source',
    connector: 'file',
    timestamp: { field: 'at' },
    watermarks: { maxOutOfOrderness: '1h' },
  };
  const id = await cluster.submit({
    name: 'files',
    parallelism: 2,
    checkpointInterval: '50ms',
    nodes: [
      { ...source, id: 'once', path: join(folder, 'once.jsonl.gz') },
      { ...source, id: 'watched', path: watched, watch: '20ms', maxAhead: false },
      { id: 'all', type: 'union', inputs: ['once', 'watched'] },
      { id: 'copies', type: 'sink', input: 'all', connector: 'file', path: copies },
      {
        id: 'by-key',
        type: 'window',
        input: 'all',
        keyBy: 'key',
        window: { type: 'tumbling', size: '1d' },
        aggregates: { n: { fn: 'count' } },
      },
      { id: 'counts', type: 'sink', input: 'by-key', connector: 'file', path: counts, format: 'csv' },
    ],
  });

  for (let round = 1; round <= 2; round++) {
    const last = written - 1;
    await waitFor(
      'a part with the last row',
      () => parts(copies).some((part) => part.includes(`{"id":${last},`)),
      { everyMs: 100 },
    );
    // The kill finds half a row in one file, and another file just moved in.
    const before = readdirSync(copies).length;
    const rows = csvRows(2000);
    appendFileSync(join(watched, '0.csv'), rows.slice(0, -7));
    writeFileSync(join(watched, '_moving'), jsonLines(2000));
    renameSync(join(watched, '_moving'), join(watched, `${round}.jsonl`));
    await waitFor('more output', () => readdirSync(copies).length > before, { everyMs: 10 });
    await cluster.taskManagers.at(-1)!.killAll();
    appendFileSync(join(watched, '0.csv'), rows.slice(-7));
    await cluster.addTaskManager();
  }
  await cluster.drain(id);

  const ids = parts(copies).flatMap((part) =>
    part
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line).id),
  );
  expect([ids.length, new Set(ids).size]).toEqual([written, written]);
  const rows = parts(counts).flatMap((part) => parse<{ n: string }>(part, { columns: true }));
  expect([rows.length, rows.reduce((sum, { n }) => sum + Number(n), 0)]).toEqual([7, written]);
  expect(readdirSync(copies).filter((name) => name.startsWith('.'))).toEqual([]);
  expect(await cluster.read('files.dead-letters')).toEqual([]);
}, 300_000);
