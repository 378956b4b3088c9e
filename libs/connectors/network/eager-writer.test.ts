import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { EagerWriter } from './eager-writer.js';

function setUp() {
  const sends: { rows: readonly string[]; resolve(): void; reject(error: Error): void }[] = [];
  const send = (rows: readonly string[]) =>
    new Promise<void>((resolve, reject) => sends.push({ rows, resolve, reject }));
  return { sends, writer: new EagerWriter<string>({ encode: String, send, close() {} }) };
}

test('rows gather while a send is under way, and a barrier waits for all before it', async () => {
  const { writer, sends } = setUp();
  writer.write('a', NaN);
  await turn();
  for (const row of 'bc') writer.write(row, NaN);
  let prepared = false;
  void writer.prepareCommit().then(() => (prepared = true));
  sends[0]!.resolve();
  await turn();
  expect([sends.map(({ rows }) => rows), prepared]).toEqual([[['a'], ['b', 'c']], false]);
  sends[1]!.resolve();
  await turn();
  expect(prepared).toBe(true);
});

test('the input pauses at 4 MiB', () => {
  const { writer } = setUp();
  writer.write('x'.repeat(4 * 2 ** 20), NaN);
  expect(writer.flush()).toBeUndefined();
  writer.write('x', NaN);
  expect(writer.flush()).toBeInstanceOf(Promise);
});

test('after a failure nothing more is sent, and no checkpoint passes', async () => {
  const { writer, sends } = setUp();
  writer.write('a', NaN);
  await turn();
  sends[0]!.reject(new Error('down'));
  writer.write('b', NaN);
  await turn();
  await expect(writer.flush()).rejects.toThrow('down');
  await expect(writer.prepareCommit()).rejects.toThrow('down');
  expect(sends).toHaveLength(1);
});
