import { expect, test } from 'vitest';
import { MAX_BATCH_BYTES } from './decompress.js';
import { encodeBatch, type Message } from './encode-batch.js';
import { readCommitted, readHeaders } from './record-batches.js';

const message = (value: string, more: Partial<Message> = {}): Message => ({
  partition: 0,
  key: undefined,
  value,
  timestamp: 1000,
  id: undefined,
  ...more,
});

test.each(['none', 'gzip', 'lz4'] as const)(
  'a batch reads back as written, with compression %s',
  (compression) => {
    const messages = [
      message('é'.repeat(100), { timestamp: 1_767_225_600_000, key: Buffer.from('k'), id: 'first' }),
      message('', { timestamp: 0, key: Buffer.alloc(0) }),
      ...Array.from({ length: 200 }, (_, n) => message('x'.repeat(n), { timestamp: 2 ** (n % 45) })),
    ];
    const [batch] = readCommitted(encodeBatch(messages, compression, undefined), []);
    expect(batch!.nextOffset).toBe(202);
    expect(batch!.records.map(({ key, value, timestamp }) => [key, String(value), timestamp])).toEqual(
      messages.map(({ key, value, timestamp }) => [key ?? null, value, timestamp]),
    );
    expect(batch!.records.slice(0, 2).map(readHeaders)).toEqual([
      [['tidemark-id', Buffer.from('first')]],
      [],
    ]);
  },
);

test('a batch that the fetch cut off is left for the next, wherever the cut is', () => {
  const batch = encodeBatch([message('one')], 'none', undefined);
  for (let cut = 0; cut < batch.length; cut++)
    expect([...readCommitted(Buffer.concat([batch, batch.subarray(0, cut)]), [])]).toHaveLength(1);
});

test('a damaged batch is an error and no record', () => {
  const batch = encodeBatch([message('one')], 'none', undefined);
  batch[batch.length - 2]! ^= 1;
  expect(() => [...readCommitted(batch, [])]).toThrow('does not match its checksum');
});

test('a batch that is too large when decompressed is refused by its offset', () => {
  const messages = Array(MAX_BATCH_BYTES / 2 ** 20).fill(message('x'.repeat(2 ** 20)));
  expect(() => [...readCommitted(encodeBatch(messages, 'gzip', undefined), [])]).toThrow(
    /offset 0 takes more than 128 MiB/,
  );
});
