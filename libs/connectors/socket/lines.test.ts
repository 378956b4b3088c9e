import { expect, test } from 'vitest';
import { MAX_RECORD_BYTES } from '../formats/limits.js';
import { LineSplitter } from './lines.js';

test('lines are the same wherever the bytes are cut', () => {
  const bytes = Buffer.from('one\r\n\r\nzwölf\n\nlast');
  for (let size = 1; size <= bytes.length; size++) {
    const splitter = new LineSplitter();
    const lines = [];
    for (let at = 0; at < bytes.length; at += size)
      lines.push(...splitter.push(bytes.subarray(at, at + size)));
    lines.push(...splitter.end());
    expect(lines.map(({ number, bytes: line }) => `${number} ${line}`)).toEqual([
      '1 one',
      '3 zwölf',
      '5 last',
    ]);
  }
});

test('a line above the limit is cut short and marked, and the next is whole', () => {
  const splitter = new LineSplitter();
  for (let part = 0; part < 3; part++) splitter.push(Buffer.alloc(MAX_RECORD_BYTES, 'x'));
  const [long, next] = splitter.push(Buffer.from('\nnext\n'));
  expect([long!.bytes.length, long!.fault]).toEqual([1024, expect.stringContaining('limit of 8 MiB')]);
  expect(next).toEqual({ number: 2, bytes: Buffer.from('next') });
});
