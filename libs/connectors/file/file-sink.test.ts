import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { JobError } from '#core/errors.js';
import {
  connectorContext,
  numbered,
  openWriter,
  prepare,
  writeAndCommit,
} from '../../../test/support/connectors.js';
import { tempFolder } from '../../../test/support/folders.js';
import { fileSink } from './file-sink.js';

const visible = (folder: string) =>
  readdirSync(folder)
    .filter((name) => !name.startsWith('.'))
    .sort()
    .map((name) => readFileSync(join(folder, name), 'utf8'));

test('a part appears whole when it is committed, and an empty checkpoint makes none', async () => {
  const folder = join(tempFolder(), 'new', 'folder');
  const writer = await openWriter(fileSink(folder));
  const prepared = await prepare(writer, 1, numbered(50_000));
  expect(await prepare(writer, 2, [])).toBeNull();
  expect(visible(folder)).toEqual([]);
  await writer.commit!(prepared);
  await writeAndCommit(writer, 3, ['text']);
  expect(visible(folder)).toEqual([
    numbered(50_000)
      .map((record) => `${JSON.stringify(record)}\n`)
      .join(''),
    '"text"\n',
  ]);
});

test("a restart commits what its checkpoint covers, once, and removes the rest but no other job's", async () => {
  const folder = tempFolder();
  const context = connectorContext();
  const crashed = await openWriter(fileSink(folder), context);
  const covered = await prepare(crashed, 1, [1]);
  await prepare(crashed, 2, [2]);
  const neighbour = await openWriter(fileSink(folder), connectorContext({ firstCheckpoint: 9 }));
  const others = await prepare(neighbour, 9, ['other']);

  const again = { ...context, attempt: 2, restoredCheckpoint: 1, firstCheckpoint: 3 };
  const [first, second] = [
    await openWriter(fileSink(folder), again),
    await openWriter(fileSink(folder), { ...again, subtask: 1 }),
  ];
  await first.recovered!();
  await second.commit!(covered);
  await second.commit!(covered);
  await writeAndCommit(first, 3, [2]);
  await neighbour.commit!(others);
  expect(visible(folder).sort()).toEqual(['"other"\n', '1\n', '2\n']);
  expect(readdirSync(folder)).toHaveLength(3);
  expect(context.logs).toEqual([]);
});

test('in CSV each part has a header, and a new field starts a new part', async () => {
  const folder = join(tempFolder(), 'out.csv');
  await writeAndCommit(await openWriter(fileSink(folder)), 1, [{ a: '=1', b: 1 }, { b: 2 }, { c: 3 }]);
  expect(visible(folder)).toEqual(["a,b\r\n'=1,1\r\n,2\r\n", 'a,b,c\r\n,,3\r\n']);
});

test('columns choose the fields', async () => {
  const folder = tempFolder();
  await writeAndCommit(await openWriter(fileSink(folder, { columns: ['b', 'a'] })), 1, [
    { a: 1, b: 2, c: 3 },
  ]);
  expect(visible(folder)).toEqual(['b,a\r\n2,1\r\n']);
});

test('a file in place of the folder fails the job, and is left alone', async () => {
  const path = join(tempFolder(), 'out');
  writeFileSync(path, 'mine');
  await expect(openWriter(fileSink(path))).rejects.toThrow(JobError);
  expect(readFileSync(path, 'utf8')).toBe('mine');
});
