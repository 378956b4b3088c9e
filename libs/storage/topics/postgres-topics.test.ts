import { beforeAll, describe, expect, test } from 'vitest';
import type { PartitionReader } from '#core/connector/source.js';
import { JobError } from '#core/errors.js';
import { hashKey } from '#core/state/keys.js';
import { onCleanup } from '../../../test/support/cleanup.js';
import { freshDatabase } from '../../../test/support/postgres.js';
import { waitFor } from '../../../test/support/wait.js';
import { openDataSource } from '../database/data-source.js';
import { Postgres } from '../database/postgres.js';
import { Appender } from './appender.js';
import {
  configureTopic,
  createTopic,
  DEFAULT_CONFIG,
  deleteTopic,
  describeTopics,
  findTopic,
} from './catalog.js';
import { attachTopics, detachTopics, discardStaged, drainPositions, publishStaged } from './job-topics.js';
import { readLog } from './log.js';
import { PostgresTopics } from './postgres-topics.js';
import { applyRetention } from './retention.js';

let postgres: Postgres;
beforeAll(async () => {
  const url = await freshDatabase();
  await (await openDataSource(url)).destroy();
  postgres = new Postgres(url, { name: 'test' });
  onCleanup(() => postgres.close());
});

const numbers = (count: number, from = 0) => Array.from({ length: count }, (_, i) => from + i);

let jobs = 0;
/** A job that reads and writes topics of its own, attached as a submission would. */
async function newJob({ partitions = 1, before = [] as unknown[] } = {}) {
  const name = `job${++jobs}`;
  const [input, output] = [`${name}-in`, `${name}-out`];
  const node = (id: string, type: string, target: string) => ({
    id,
    type,
    connector: { connector: 'topic', target },
  });
  const plan: any = { name, nodes: [node('in', 'source', input), node('out', 'sink', output)] };
  const notices: string[] = [];
  const context = (more = {}): any => ({
    ...{ jobId: name, attempt: 1, node: 'in', subtask: 0, firstCheckpoint: 1, ...more },
    notice: (message: string) => notices.push(message),
    log: () => undefined,
  });
  const append = async (values: unknown[], partition = 0) => {
    const data = values.map((value) => JSON.stringify(value)).join('\n');
    const batches = [{ partition, count: values.length, data }];
    await new Appender(postgres).append((await findTopic(postgres, input))!.id, { batches });
  };
  const attach = () => postgres.transaction((sql) => attachTopics(sql, name, plan));
  for (const topic of [input, output]) await createTopic(postgres, topic, { ...DEFAULT_CONFIG, partitions });
  if (before.length > 0) await append(before);
  await attach();

  return {
    ...{ name, input, plan, notices, append, attach },
    async reader({ position = undefined as any, startFrom = undefined as any, id = '0', attempt = 1 } = {}) {
      const source = new PostgresTopics(postgres).source<any>(input, { startFrom });
      await source.discover(context(), new Map(position && [[id, position]]));
      const reader = await source.open({ id }, position, context({ attempt }));
      onCleanup(() => reader.close());
      return reader;
    },
    writer: async (more = {}, options = {}) =>
      new PostgresTopics(postgres).sink<any>(output, options).open(context(more)),
    publish: (attempt: number, checkpoint: number) =>
      publishStaged(postgres, { jobId: name, attempt, checkpoint }),
    async output(partition = 0) {
      const request = { from: new Map([[partition, 0]]), maxEvents: 1e6, maxBytes: 1e9 };
      const { runs } = await readLog(postgres, (await findTopic(postgres, output))!.id, request);
      return runs.flatMap((run) => run.lines.map((line) => JSON.parse(line)));
    },
    staged: async () =>
      (
        await postgres.query('SELECT FROM tidemark.topic_batches WHERE job_id = $1 AND end_offset IS NULL', [
          name,
        ])
      ).length,
    async retain(changes: object) {
      await configureTopic(postgres, (await findTopic(postgres, input))!.id, changes);
      await applyRetention(postgres);
      return (await describeTopics(postgres, input))[0]!;
    },
  };
}

/** Reads until `count` records have come, or the end. */
async function take(reader: PartitionReader<any>, count = Infinity) {
  const records: unknown[] = [];
  let position: any;
  while (records.length < count) {
    const batch = await reader.read();
    if (!batch) break;
    records.push(...batch.records);
    position = batch.position;
  }
  return { records, position };
}

describe('a topic source', () => {
  test('reads what is there, waits for more, and goes on from a position inside a batch', async () => {
    const job = await newJob({ before: [0, 1, 2] });
    const reader = await job.reader();
    const batch = (await reader.read())!;
    expect(batch).toMatchObject({ records: [0, 1, 2], position: { offset: 3 }, writtenByJob: false });
    expect(batch.origin!(1)).toEqual({ position: { topic: job.input, partition: 0, offset: 1 }, raw: '1' });
    const later = take(reader, 2);
    await job.append([3, 4]);
    const { records, position } = await later;
    expect(records).toEqual([3, 4]);
    expect((await take(await job.reader({ position: { ...position, offset: 1 } }), 4)).records).toEqual([
      1, 2, 3, 4,
    ]);
  });

  test('has a backlog until it has seen the end, and then says so with a batch', async () => {
    const job = await newJob({ partitions: 2, before: numbers(1000) });
    await job.append(numbers(1000));
    const [busy, silent] = [await job.reader(), await job.reader({ id: '1' })];
    expect(silent.hasBacklog!()).toBe(true);
    while (silent.hasBacklog!())
      expect(await silent.read()).toMatchObject({ records: [], position: { offset: 0 } });
    await take(busy, 1000);
    expect(busy.hasBacklog!()).toBe(true);
    await job.append([1], 1);
    await waitFor('news of the event', () => silent.hasBacklog!());
  });

  test('starts at the latest event as of its submission, or at a time', async () => {
    const job = await newJob({ before: ['old'] });
    const times: number[] = [];
    for (const n of numbers(9)) {
      times.push((await describeTopics(postgres, job.input))[0]!.lastAppendMs! + 1);
      await waitFor('the next millisecond', () => Date.now() > times.at(-1)!, { everyMs: 1 });
      await job.append([n, -1]);
    }
    expect((await take(await job.reader({ startFrom: 'latest' }), 1)).records[0]).toBe(0);
    expect((await take(await job.reader({ startFrom: 0 }), 1)).records[0]).toBe('old');
    for (const [n, startFrom] of times.entries())
      expect((await take(await job.reader({ startFrom }), 1)).records[0]).toBe(n);
    expect(await (await job.reader({ startFrom: Date.now() + 1e6 })).read()).toMatchObject({
      position: { offset: 19 },
    });
  });

  test('a drain ends where it was asked for, also in a reader that is waiting', async () => {
    const job = await newJob({ before: [0, 1] });
    const ends = await drainPositions(postgres, job.plan);
    await job.append([2]);
    const [stored, current, waiting] = [await job.reader(), await job.reader(), await job.reader()];
    stored.drain!(ends.in![0]);
    current.drain!(undefined);
    expect((await take(stored)).records).toEqual([0, 1]);
    expect((await take(current)).records).toEqual([0, 1, 2]);
    await take(waiting, 3);
    const rest = take(waiting);
    waiting.drain!(undefined);
    expect((await rest).records).toEqual([]);
  });

  test('says so when its topic was deleted: an error if it missed events, and else a notice', async () => {
    const job = await newJob({ before: [0, 1, 2] });
    const { position } = await take(await job.reader(), 3);
    expect(await postgres.transaction((sql) => deleteTopic(sql, job.input))).toEqual({
      outcome: 'in-use',
      jobNames: [job.name],
    });
    await detachTopics(postgres, job.name);
    expect(await postgres.transaction((sql) => deleteTopic(sql, job.input))).toEqual({ outcome: 'deleted' });
    await job.attach();
    await job.append(['new']);
    await expect(job.reader({ position: { ...position, offset: 1 } })).rejects.toThrow(
      /deleted, with 2 events/,
    );
    expect((await take(await job.reader({ position, startFrom: 'latest' }), 1)).records).toEqual(['new']);
    expect(job.notices).toEqual([expect.stringContaining('deleted and created again')]);
  });
});

describe('a topic sink', () => {
  test("shows a checkpoint's output, in order, only once it is published", async () => {
    const job = await newJob();
    const writer = await job.writer();
    const records = numbers(3000).map((n) => ({ n, text: 'x'.repeat(1000) }));
    for (const record of records) {
      writer.write(record, NaN);
      await writer.flush!();
    }
    const prepared = writer.prepareCommit!(1);
    writer.write({ at: new Date(0), id: 2n ** 63n, tags: new Map([['a', 1]]) }, NaN);
    await Promise.all([prepared, writer.prepareCommit!(2)]);
    expect(await job.output()).toEqual([]);
    await job.publish(1, 1);
    await job.publish(1, 1);
    expect(await job.output()).toEqual(records);
    await job.publish(1, 2);
    expect((await job.output()).slice(3000)).toEqual([
      { at: '1970-01-01T00:00:00.000Z', id: '9223372036854775808', tags: [['a', 1]] },
    ]);
  });

  test('never shows what a dead attempt staged, or what a rolled-back transaction published', async () => {
    const job = await newJob();
    for (const attempt of [1, 2]) {
      const writer = await job.writer({ attempt });
      writer.write(attempt, NaN);
      await writer.prepareCommit!(1);
    }
    const fenced = postgres.transaction(async (sql) => {
      await publishStaged(sql, { jobId: job.name, attempt: 1, checkpoint: 1 });
      throw new Error('fenced');
    });
    await expect(fenced).rejects.toThrow('fenced');
    await job.publish(2, 1);
    expect(await job.output()).toEqual([2]);
    await discardStaged(postgres, job.name, 2);
    expect(await job.staged()).toBe(0);
  });

  test('what is staged after its job has ended is swept, and what a running job staged is not', async () => {
    const [ended, running] = [await newJob(), await newJob()];
    await detachTopics(postgres, ended.name);
    for (const job of [ended, running]) {
      const writer = await job.writer();
      writer.write(1, NaN);
      await writer.prepareCommit!(1);
    }
    await applyRetention(postgres);
    expect([await ended.staged(), await running.staged()]).toEqual([0, 1]);
  });

  test('places a record by its key', async () => {
    const job = await newJob({ partitions: 3 });
    const writers = [await job.writer(), await job.writer({}, { key: (record: any) => record.key })];
    for (const writer of writers) {
      for (const key of numbers(20)) writer.write({ key }, NaN);
      await writer.prepareCommit!(1);
    }
    await job.publish(1, 1);
    for (const partition of numbers(3)) {
      const own = numbers(20).filter((key) => hashKey(key) % 3 === partition);
      expect((await job.output(partition)).map(({ key }) => key)).toEqual([...own, ...own]);
    }
  });

  test('fails every later checkpoint once a send has failed', async () => {
    const job = await newJob();
    const writer = await job.writer({ attempt: 'no number' });
    writer.write(1, NaN);
    await expect(writer.prepareCommit!(1)).rejects.toThrow();
    await expect(writer.prepareCommit!(2)).rejects.toThrow();
  });
});

describe('retention', () => {
  test("keeps what a job's checkpoint needs, and a job that comes back too late is told", async () => {
    const job = await newJob();
    for (const n of numbers(5)) await job.append([n]);
    expect((await job.retain({ retentionBytes: 1 })).offsets).toMatchObject([{ start: 0, end: 5 }]);

    const reader = await job.reader();
    const position = { ...(await take(reader, 5)).position, offset: 2 };
    await reader.committed!(position);
    await waitFor('the hold to move', async () => (await job.retain({})).offsets[0]!.start === 2);
    expect((await take(await job.reader({ position, attempt: 2 }), 3)).records).toEqual([2, 3, 4]);
    await job.reader({ position: { ...position, offset: 4 }, attempt: 1 });
    expect((await job.retain({})).offsets[0]!.start).toBe(2);

    await detachTopics(postgres, job.name);
    expect(await job.retain({})).toMatchObject({ bytes: 1, offsets: [{ start: 4, end: 5 }] });
    await job.attach();
    const failure = await (
      await job.reader({ position, attempt: 3 })
    )
      .read()
      .catch((error: unknown) => error);
    expect(failure).toBeInstanceOf(JobError);
    expect((failure as Error).message).toContain('Retention has removed 2 events');
  });

  test('removes by age, in as many steps as it takes, and offsets go on', async () => {
    const job = await newJob({ partitions: 2 });
    await detachTopics(postgres, job.name);
    const { id } = (await findTopic(postgres, job.input))!;
    await postgres.query(
      `SELECT tidemark.append_batches($1, ARRAY[n % 2], '{1}', n::text, '{}', '{}') FROM generate_series(1, 1200) n`,
      [id],
    );
    await postgres.query('UPDATE tidemark.topic_batches SET appended_at = 1000 WHERE topic_id = $1', [id]);
    await job.append(['young']);
    expect((await job.retain({ retentionMs: null })).offsets).toMatchObject([{ start: 0 }, { start: 0 }]);
    expect(await job.retain({ retentionMs: 3_600_000 })).toMatchObject({
      bytes: '"young"'.length,
      offsets: [
        { start: 600, end: 601 },
        { start: 600, end: 600 },
      ],
    });
  });

  test('forgets an Idempotency-Key after a day', async () => {
    const { id } = (await findTopic(postgres, (await newJob()).input))!;
    const append = (key: string) =>
      new Appender(postgres).append(id, { batches: [], idempotency: { key, fingerprint: 'f' } });
    await Promise.all([append('old'), append('young')]);
    await postgres.query(
      `UPDATE tidemark.topic_requests SET created_at = now() - interval '25 hours' WHERE key = 'old'`,
    );
    await applyRetention(postgres);
    expect([await append('old'), await append('young')]).toEqual(['stored', 'duplicate']);
  });
});
