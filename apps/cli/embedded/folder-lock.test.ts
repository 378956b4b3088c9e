import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../../../test/support/folders.js';
import { lockFolder } from './folder-lock.js';

test('has one holder at a time', async () => {
  const folder = tempFolder();
  const lock = await lockFolder(folder);
  await expect(lockFolder(folder)).rejects.toThrow(`already running on ${folder} (process ${process.pid})`);
  await expect(lockFolder(folder)).rejects.toThrow('already running');
  lock.release();
  const next = await lockFolder(folder);
  next.release();
});

test('never lets in two that come at once', async () => {
  const folder = tempFolder();
  const claims = await Promise.allSettled([1, 2, 3].map(() => lockFolder(folder)));
  const held = claims.filter((claim) => claim.status === 'fulfilled');
  expect(held.length).toBeLessThan(2);
  held[0]?.value.release();
});

test('clears what a dead holder left, though its process id is in use', async () => {
  const folder = tempFolder();
  (await lockFolder(folder)).release();
  writeFileSync(join(folder, 'lock', `${process.pid}-dead`), '');
  const lock = await lockFolder(folder);
  lock.release();
  expect(readdirSync(join(folder, 'lock'))).toEqual([]);
});
