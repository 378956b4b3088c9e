import { expect, test } from 'vitest';
import { parseJobText } from './parse-text.js';

test('JSON and YAML give the same, also as Windows saves them', () => {
  const job = { name: 'é', nodes: [{ size: '10s', since: '2026-01-01', on: 'no' }] };
  const yaml = 'name: é\r\nnodes:\r\n  - { size: 10s, since: 2026-01-01, on: no } # a comment\r\n';
  expect(parseJobText(Buffer.from(`\ufeff${JSON.stringify(job)}`), 'job.JSON')).toEqual(job);
  expect(parseJobText(Buffer.from(`\ufeff${yaml}`, 'utf16le'), 'job.yaml')).toEqual(job);
  expect(parseJobText(JSON.stringify(job))).toEqual(job);
});

test.each([
  ['job.json', '{\n  "url": "hunter2",\n}', 'line 3, column 1'],
  ['job.json', '{\n  "url": "hunter2", "a": oops\n}', 'line 2, column 26'],
  ['job.json', ' ', 'is empty'],
  ['job.yaml', 'url: hunter2\nurl: 2', 'line 2, column 1'],
  ['job.yaml', 'a: !!js/function hunter2', 'line 1'],
  ['job.yaml', 'a: &a [*a]', 'JSON cannot express'],
])('%s %j says where it is wrong, and quotes nothing', (name, text, where) => {
  expect(() => parseJobText(text, name)).toThrow(where);
  expect(() => parseJobText(text, name)).not.toThrow('hunter2');
});
