import type { PartitionReader, SourceBatch } from '#core/connector/source.js';
import { JobError } from '#core/errors.js';
import type { Json } from '#core/json.js';
import { PAUSE, type Chunk } from '../formats/pauses.js';
import { readRecords, resumeOffset } from '../formats/read-records.js';
import { recordsThatSettleDates, toSourceBatch, type FilePosition, type FileTask } from './file-batches.js';
import { statIfThere } from './list-files.js';
import { OpenFile, type Fingerprint } from './open-file.js';

/** How long a file that is about to be left is given to show that it is still being written. */
const LAST_LINE_WAIT_MS = 1000;
/** How long a line may lack its end before the user is told why it is not read. */
const UNFINISHED_NOTICE_MS = 5000;

/** Follows the file of one name as it grows. When another takes its place, that one is read from its start. */
export class WatchedFileReader implements PartitionReader<Json> {
  private readonly batches: AsyncGenerator<SourceBatch<Json>, undefined>;
  private file: OpenFile | undefined;
  private head: Fingerprint = { bytes: 0, hash: '' };
  private backlog = true;
  private draining = false;
  private closed = false;
  /** Set when the bytes end in the middle of what was being written, so that their last line is no record. */
  private cutShort = false;
  private unfinishedBytes = 0;
  private wake = (): void => undefined;

  constructor(
    private readonly task: FileTask,
    private readonly intervalMs: number,
    from: FilePosition | undefined,
  ) {
    this.batches = this.readAll(from);
  }

  async read(): Promise<SourceBatch<Json> | null> {
    return (await this.batches.next()).value ?? null;
  }

  hasBacklog(): boolean {
    return this.backlog;
  }

  drain(): void {
    this.draining = true;
    this.wake();
  }

  async close(): Promise<void> {
    this.closed = true;
    this.wake();
    await this.batches.return(undefined);
    await this.file?.close();
  }

  private async *readAll(restored: FilePosition | undefined): AsyncGenerator<SourceBatch<Json>, undefined> {
    const { path, context } = this.task;
    for (let from = restored, absent = false; !this.closed;) {
      const last = this.draining;
      await this.file?.close();
      this.file = await OpenFile.open(path);
      if (this.file) {
        if (from && !(await this.file.continues(from.head, resumeOffset(from.bookmark)))) {
          context.log(
            'warn',
            `${path} is not the file that was being read before the restart. It is read from its start.`,
          );
          from = undefined;
        }
        if ((yield* this.readFile(this.file, from)) === 'ended') return;
        [from, absent] = [undefined, false];
      } else {
        this.backlog = false;
        if (last) return;
        // A file that has gone must not hold the watermark.
        if (!absent) yield { records: [], idle: true };
        absent = true;
        await this.sleep(this.intervalMs);
      }
    }
  }

  private async *readFile(
    file: OpenFile,
    from: FilePosition | undefined,
  ): AsyncGenerator<SourceBatch<Json>, 'ended' | 'replaced'> {
    const { path, name, options, context } = this.task;
    const notice = (message: string): void => context.notice(`${name}: ${message}`);
    const outcome = { replaced: false };
    const chunks = this.follow(resumeOffset(from?.bookmark), outcome);
    let first = from === undefined;
    this.cutShort = false;
    try {
      for await (const batch of readRecords(chunks, { ...options, name, notice, from: from?.bookmark })) {
        const ahead = first
          ? await recordsThatSettleDates(batch.records, this.file ?? file, this.task).catch(() => [])
          : [];
        first &&= batch.records.length === 0;
        if (batch.unfinishedBytes !== undefined)
          [this.backlog, this.unfinishedBytes] = [false, batch.unfinishedBytes];
        yield { ...toSourceBatch(batch, name, this.head), ahead };
        if (batch.unfinishedBytes !== undefined && this.cutShort) break;
      }
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      // One bad file does not stop a job that watches a folder.
      const reason = `The rest of ${path} is passed over. ${error.message}`;
      yield { records: [], unreadable: [{ reason, position: { file: name }, raw: '' }] };
      return 'ended';
    }
    return outcome.replaced ? 'replaced' : 'ended';
  }

  /** The file's bytes from `start`, with a pause whenever all have been read. */
  private async *follow(start: number, outcome: { replaced: boolean }): AsyncGenerator<Chunk> {
    const { path, chunkBytes, context } = this.task;
    let offset = start;
    let lastByte: number | undefined = start > 0 ? undefined : 0x0a;
    this.head = await this.file!.fingerprint();
    for (let change: Change = 'grown'; !this.closed; change = await this.nextChange(offset)) {
      // Noted before the size is, so that a drain reads all that was written before it.
      const last = this.draining || change === 'gone';
      const file = this.file!;
      const { size } = await file.stat();
      this.backlog = true;
      if (!(await file.continues(this.head, offset))) {
        context.log('warn', `${path} was cut or written over. It is read again from its start.`);
        outcome.replaced = this.cutShort = true;
        break;
      }
      this.head = await file.fingerprint();
      while (offset < size) {
        const chunk = await file.read(offset, Math.min(chunkBytes, size - offset));
        if (chunk.length === 0) break;
        offset += chunk.length;
        lastByte = chunk.at(-1);
        yield chunk;
      }
      if (last) {
        outcome.replaced = change === 'gone';
        if (change !== 'gone' && lastByte !== 0x0a) this.cutShort = await this.isStillWritten(offset);
        break;
      }
      yield PAUSE;
    }
    if (this.cutShort || this.closed) {
      this.cutShort = true;
      yield PAUSE;
    }
  }

  private async nextChange(offset: number): Promise<Change> {
    const { path, context } = this.task;
    const seen = await this.file!.stat();
    while (!this.closed) {
      if (!this.draining && seen.size === offset) await this.sleep(this.intervalMs);
      const now = await statIfThere(path);
      if (now?.ino !== seen.ino) {
        if (await this.adoptCopy(offset)) return 'grown';
        // A program goes on writing to a rotated log until it is told to open the new one.
        await this.sleep(LAST_LINE_WAIT_MS);
        return 'gone';
      }
      if (this.draining || now.size !== offset || now.mtimeMs !== seen.mtimeMs) break;
      if (this.unfinishedBytes > 0 && context.clock.now() - now.mtimeMs > UNFINISHED_NOTICE_MS) {
        context.notice(
          `The end of ${path} is not read yet, as it lacks a line end or a row below its header.`,
        );
        this.unfinishedBytes = 0;
      }
    }
    return 'grown';
  }

  /** Editors and rsync add to a file by putting a longer copy in its place. */
  private async adoptCopy(offset: number): Promise<boolean> {
    const other = await OpenFile.open(this.task.path);
    const adopted = other !== undefined && (await other.continues(this.head, offset));
    await (adopted ? this.file : other)?.close();
    if (adopted) this.file = other;
    return adopted;
  }

  private async isStillWritten(offset: number): Promise<boolean> {
    const age = this.task.context.clock.now() - (await this.file!.stat()).mtimeMs;
    if (age < LAST_LINE_WAIT_MS) await this.sleep(Math.min(LAST_LINE_WAIT_MS - age, LAST_LINE_WAIT_MS));
    return (await this.file!.stat()).size > offset;
  }

  private sleep(ms: number): Promise<void> {
    const { clock } = this.task.context;
    return new Promise((resolve) => {
      if (this.closed) return resolve();
      const cancel = clock.at(clock.now() + Math.ceil(ms), () => resolve());
      this.wake = () => {
        cancel();
        resolve();
      };
    });
  }
}

/** `gone`: the name is no longer this file's. */
type Change = 'grown' | 'gone';
