import { randomUUID } from 'node:crypto';
import type { Sink, SinkContext, SinkWriter } from '#core/connector/sink.js';
import type { PartitionReader, Source, SourceBatch } from '#core/connector/source.js';
import type { Json } from '#core/json.js';
import { systemClock } from '#core/time/clock.js';
import { onCleanup } from './cleanup.js';

export interface TestContext extends SinkContext {
  /** Each as `level: message`. */
  readonly logs: string[];
}

/** What the engine would hand to a connector. Checkpoints are the test's to take. */
export function connectorContext(overrides: Partial<SinkContext> = {}): TestContext {
  const attempt = new AbortController();
  const logs: string[] = [];
  onCleanup(() => attempt.abort());
  return {
    jobId: randomUUID(),
    jobName: 'test',
    attempt: 1,
    node: 'node',
    subtask: 0,
    parallelism: 1,
    restoredCheckpoint: 0,
    firstCheckpoint: 1,
    clock: systemClock,
    topics: undefined,
    signal: attempt.signal,
    logs,
    log: (level, message) => void logs.push(`${level}: ${message}`),
    notice: (message) => void logs.push(`notice: ${message}`),
    print: (line) => void logs.push(`print: ${line}`),
    checkpointStarted: () => Promise.resolve(),
    reject: (_record, error) => {
      throw error;
    },
    ...overrides,
  };
}

export async function openWriter<T>(sink: Sink<T>, context = connectorContext()): Promise<SinkWriter<T>> {
  const writer = await sink.open(context);
  onCleanup(() => writer.close?.());
  return writer;
}

/** Writes records and passes a barrier. The result has been through JSON, as in a checkpoint. */
export async function prepare<T>(
  writer: SinkWriter<T>,
  checkpoint: number,
  records: readonly T[],
): Promise<Json> {
  for (const record of records) writer.write(record, NaN);
  await writer.flush?.();
  return JSON.parse(JSON.stringify((await writer.prepareCommit!(checkpoint)) ?? null)) as Json;
}

export async function writeAndCommit<T>(
  writer: SinkWriter<T>,
  checkpoint: number,
  records: readonly T[],
): Promise<void> {
  const prepared = await prepare(writer, checkpoint, records);
  if (prepared !== null) await writer.commit!(prepared);
}

export async function openReader<T>(
  source: Source<T>,
  { partition = 0, position = undefined as Json | undefined, context = connectorContext() } = {},
): Promise<PartitionReader<T>> {
  const partitions = await source.discover(context, new Map());
  const reader = await source.open(partitions[partition]!, position, context);
  onCleanup(() => reader.close());
  return reader;
}

export interface Reading<T> extends SourceBatch<T> {
  readonly records: T[];
  readonly timestamps: number[];
  readonly unreadable: { reason: string; position: Json; raw: string }[];
  position?: Json;
}

/** Reads until `done` holds or the input ends. By default, until the reader has caught up. */
export async function readUntil<T>(
  reader: PartitionReader<T>,
  done: (reading: Reading<T>) => boolean = () => !reader.hasBacklog!(),
): Promise<Reading<T>> {
  const reading: Reading<T> = { records: [], timestamps: [], unreadable: [] };
  do {
    const batch = await reader.read();
    if (!batch) break;
    reading.records.push(...batch.records);
    reading.timestamps.push(...(batch.timestamps ?? []));
    for (const bad of batch.unreadable ?? [])
      reading.unreadable.push({ ...bad, raw: Buffer.from(bad.raw).toString() });
    reading.position = batch.position;
  } while (!done(reading));
  return reading;
}

/** The error of a promise that must be rejected. */
export async function failureOf(promise: unknown): Promise<Error> {
  try {
    await promise;
  } catch (error) {
    return error as Error;
  }
  throw new Error('It did not fail.');
}

export function numbered(count: number, first = 0): { n: number }[] {
  return Array.from({ length: count }, (_, index) => ({ n: first + index }));
}
