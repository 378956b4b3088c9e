import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempFolder } from '../../../test/support/folders.js';
import { findServer } from './find-server.js';

const project = tempFolder();
const data = join(project, '.tidemark');
const below = join(project, 'src', 'jobs');
for (const folder of [data, below]) mkdirSync(folder, { recursive: true });
writeFileSync(join(data, 'url'), 'http://127.0.0.1:9000\n');
writeFileSync(join(data, 'token'), 'found\n');

it('finds the data folder above the current one', () => {
  expect(findServer({}, {}, below)).toEqual({ url: 'http://127.0.0.1:9000', token: 'found', foundIn: data });
});

it('prefers flags to the environment, and that to the folder', () => {
  const env = { TIDEMARK_URL: 'http://localhost:1', TIDEMARK_TOKEN: 'given' };
  expect(findServer({}, env, below)).toEqual({ url: 'http://localhost:1', token: 'given' });
  expect(findServer({ url: 'http://localhost:2' }, env, below).url).toBe('http://localhost:2');
});

it('keeps a found token from another machine, unless the folder was named', () => {
  const url = 'https://localhost.example';
  expect(findServer({ url }, {}, below).token).toBeUndefined();
  expect(findServer({ url, dataDir: data }, {}, below).token).toBe('found');
});

it('looks nowhere else when a folder is named', () => {
  expect(findServer({ dataDir: 'missing' }, {}, below)).toEqual({ url: undefined, token: undefined });
});
