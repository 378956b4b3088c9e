import type { PartitionReader, SourceBatch } from '#core/connector/source.js';
import { JobError } from '#core/errors.js';
import type { Json } from '#core/json.js';
import { readRecords, resumeOffset } from '../formats/read-records.js';
import { recordsThatSettleDates, toSourceBatch, type FilePosition, type FileTask } from './file-batches.js';
import { OpenFile } from './open-file.js';

/** Reads a file once, to its end. */
export function wholeFileReader(task: FileTask, from: FilePosition | undefined): PartitionReader<Json> {
  const batches = readWhole(task, from);
  return {
    read: async () => (await batches.next()).value ?? null,
    hasBacklog: () => true,
    // The end of its log is the end of the file.
    drain: () => undefined,
    close: () => batches.return(undefined).then(() => undefined),
  };
}

async function* readWhole(
  task: FileTask,
  from: FilePosition | undefined,
): AsyncGenerator<SourceBatch<Json>, undefined> {
  const { path, name, options, context } = task;
  const file = await OpenFile.open(path);
  if (!file)
    throw new JobError(
      `The file ${path} has gone before it was read to its end. Put it back, and resume the job.`,
    );
  try {
    const offset = resumeOffset(from?.bookmark);
    if (from && !(await file.continues(from.head, offset)))
      throw new JobError(
        'It has changed since it was partly read. Put the old one back, or start the job afresh.',
      );
    const head = await file.fingerprint();
    const notice = (message: string): void => context.notice(`${name}: ${message}`);
    let first = from === undefined;
    for await (const batch of readRecords(file.chunks(offset, task.chunkBytes), {
      ...options,
      name,
      notice,
      from: from?.bookmark,
    })) {
      const ahead = first ? await recordsThatSettleDates(batch.records, file, task) : [];
      first = false;
      yield { ...toSourceBatch(batch, name, head), ahead };
    }
  } catch (error) {
    throw error instanceof JobError ? new JobError(`Cannot read ${path}. ${error.message}`) : error;
  } finally {
    await file.close();
  }
}
