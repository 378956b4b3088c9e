import { appendFileSync, mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import type { PartitionReader } from '#core/connector/source.js';
import { connectorContext, numbered, openReader, readUntil } from '../../../test/support/connectors.js';
import { tempFolder } from '../../../test/support/folders.js';
import { fileSource } from './file-source.js';

const lines = (count: number, first = 0) =>
  numbered(count, first)
    .map((record) => `${JSON.stringify(record)}\n`)
    .join('');
const toEnd = (reader: PartitionReader<unknown>) => readUntil(reader, () => false);
const take = (reader: PartitionReader<unknown>, count: number) =>
  readUntil(reader, ({ records }) => records.length >= count);

function fileWith(content: string | Buffer, name = 'events'): string {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}

describe('a path', () => {
  const folder = join(tempFolder(), 'data (copy) [2]');
  for (const name of ['a.csv', 'b.log', '.hidden.csv', '_SUCCESS', 'day/c.csv', '_temporary/d.csv']) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), '');
  }
  symlinkSync(folder, join(folder, 'day', 'loop'));
  const discover = (path: string) => fileSource(join(folder, path)).discover(connectorContext(), new Map());

  test.each([
    ['', ['a.csv', 'b.log', 'day/c.csv']],
    ['*.csv', ['a.csv']],
    ['*/*.{csv,tsv}', ['day/c.csv']],
    ['_SUCCESS', ['_SUCCESS']],
  ])('%j stands for %j', async (path, names) => {
    expect((await discover(path)).map(({ id }) => id)).toEqual(names);
  });

  test.each(['nothing.csv', '*.json', 'a.csv/x'])('%s names no file, and says so', async (path) => {
    await expect(discover(path)).rejects.toThrow(`There is no file ${join(folder, path)}`);
  });

  test('spreads files that count up over all subtasks', async () => {
    const parts = tempFolder();
    for (const part of [8, 9, 10]) writeFileSync(join(parts, `part-${part}.csv`), '');
    const partitions = await fileSource(parts).discover(connectorContext(), new Map());
    expect(partitions.map(({ index }) => index! % 3).sort()).toEqual([0, 1, 2]);
  });
});

describe('a file that is read once', () => {
  test.each([
    ['plain', Buffer.from(lines(3000))],
    ['gzipped', gzipSync(lines(3000))],
    [
      'CSV in UTF-16',
      Buffer.from(
        `\ufeffn\r\n${numbered(3000)
          .map(({ n }) => n)
          .join('\r\n')}`,
        'utf16le',
      ),
    ],
  ])('goes on from its position: %s', async (_, content) => {
    const source = fileSource(fileWith(content, 'events.csv'));
    const { records, position } = await take(await openReader(source), 1);
    const rest = await toEnd(await openReader(source, { position }));
    expect(rest.records.length).toBeGreaterThan(0);
    expect([...records, ...rest.records]).toEqual(numbered(3000));
  });

  test('is refused if it has changed or gone since its position', async () => {
    const path = fileWith(lines(3000));
    const source = fileSource(path);
    const { position } = await take(await openReader(source), 1);
    writeFileSync(path, lines(3000, 1));
    await expect(toEnd(await openReader(source, { position }))).rejects.toThrow('has changed');
    rmSync(path);
    const [partition] = await source.discover(connectorContext(), new Map([['events', position!]]));
    await expect(toEnd(await source.open(partition!, position, connectorContext()))).rejects.toThrow(
      'has gone',
    );
  });
});

describe('a watched file', () => {
  const watch = (path: string, options = {}) => openReader(fileSource(path, { watch: '10ms' }), options);

  test('gives whole lines as they come, and the last one at a drain', async () => {
    const path = fileWith('');
    const reader = await watch(path);
    expect((await readUntil(reader)).records).toEqual([]);
    appendFileSync(path, 'n,m\n0,0\n1,1');
    expect(
      (await readUntil(reader, ({ records }) => records.length > 0 && !reader.hasBacklog!())).records,
    ).toEqual([{ n: 0, m: 0 }]);
    appendFileSync(path, '1\n2,2');
    reader.drain!(undefined);
    expect((await toEnd(reader)).records).toEqual([
      { n: 1, m: 11 },
      { n: 2, m: 2 },
    ]);
  });

  test('goes on from its position, and with a longer copy in its place', async () => {
    const path = fileWith(lines(2));
    const { position } = await readUntil(await watch(path));
    appendFileSync(path, lines(1, 2));
    const reader = await watch(path, { position });
    expect((await readUntil(reader)).records).toEqual(numbered(1, 2));
    renameSync(fileWith(lines(5)), path);
    expect((await take(reader, 2)).records).toEqual(numbered(2, 3));
  });

  test('that is rotated is read to its end, and then the new one', async () => {
    const path = fileWith(lines(1));
    const reader = await watch(path);
    await readUntil(reader);
    renameSync(path, `${path}.1`);
    appendFileSync(`${path}.1`, lines(1, 1));
    writeFileSync(path, lines(2, 2));
    expect((await take(reader, 3)).records).toEqual(numbered(3, 1));
  });

  test('that is written over is read from its start, with a warning, and its half line is no record', async () => {
    const path = fileWith('first\nhal');
    const context = connectorContext();
    const reader = await watch(path, { context });
    await readUntil(reader);
    writeFileSync(path, 'second line\n');
    expect((await take(reader, 1)).records).toEqual(['second line']);
    expect(context.logs).toContainEqual(expect.stringContaining('written over'));
  });

  test('that has gone is idle', async () => {
    const path = fileWith(lines(1));
    const reader = await watch(path);
    await readUntil(reader);
    rmSync(path);
    expect(await reader.read()).toEqual({ records: [], idle: true });
  });

  test('in gzip may come in pieces', async () => {
    const packed = gzipSync(lines(50));
    const path = fileWith(packed.subarray(0, 12));
    const reader = await watch(path);
    const { records } = await readUntil(reader);
    appendFileSync(path, packed.subarray(12));
    expect([...records, ...(await take(reader, 50 - records.length)).records]).toEqual(numbered(50));
  });

  test('that is no text is a dead letter, and does not fail the job', async () => {
    const { unreadable } = await toEnd(await watch(fileWith('PK\x03\x04....')));
    expect(unreadable).toMatchObject([
      { position: { file: 'events' }, reason: expect.stringContaining('Excel') },
    ]);
  });
});
