import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { connectorContext, prepare } from '../../../test/support/connectors.js';
import { type Chunk, DeferredWriter } from './deferred-writer.js';

function setUp() {
  const delivered: Chunk[] = [];
  const answers: (() => void)[] = [];
  const checkpoint = { start: () => {} };
  const checkpointStarted = () => new Promise<void>((resolve) => (checkpoint.start = resolve));
  const deliver = (chunk: Chunk) =>
    new Promise<void>((resolve) => (delivered.push(chunk), answers.push(resolve)));
  const writer = new DeferredWriter<string>(
    { encode: String, deliver, close() {} },
    connectorContext({ checkpointStarted }),
    {
      chunkRows: 2,
      heldRows: 4,
    },
  );
  const answer = async () => (answers.shift()!(), turn());
  return { writer, delivered, answer, checkpoint };
}

const isSettled = (promise: unknown) =>
  Promise.race([Promise.resolve(promise).then(() => true), turn(false)]);

test('rows wait for their checkpoint, and come in chunks with rising sequences', async () => {
  const { writer, delivered, answer } = setUp();
  const first: any = await prepare(writer, 1, ['a', 'b', 'c']);
  const second: any = await prepare(writer, 2, ['d']);
  expect(await prepare(writer, 3, [])).toBeNull();
  expect(delivered).toEqual([]);
  const committed = writer.commit(first).then(() => writer.commit(second));
  for (let chunks = 0; chunks < 3; chunks++) await answer();
  await committed;
  expect(delivered.map(({ rows, sequence }) => [rows, sequence])).toEqual([
    [['a', 'b'], 2 ** 20],
    [['c'], 2 ** 20 + 1],
    [['d'], 2 ** 21],
  ]);
});

test('a full buffer pauses the input until a checkpoint starts', async () => {
  const { writer, checkpoint } = setUp();
  for (const row of 'abc') writer.write(row, NaN);
  expect(writer.flush()).toBeUndefined();
  writer.write('d', NaN);
  const paused = writer.flush();
  expect(await isSettled(paused)).toBe(false);
  checkpoint.start();
  expect(await isSettled(paused)).toBe(true);
});
