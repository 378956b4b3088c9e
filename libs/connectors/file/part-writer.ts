import { createHash } from 'node:crypto';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { SinkContext, SinkWriter } from '#core/connector/sink.js';
import { toJsonText } from '#core/encoding/json-text.js';
import { columnsOf, csvLine, csvRow } from '../formats/csv-writer.js';
import { fileError, statIfThere } from './list-files.js';
import { Part, syncFolder } from './part.js';

export interface PartSettings {
  readonly folder: string;
  readonly format: 'jsonl' | 'csv';
  readonly columns: readonly string[] | undefined;
}

/** The hidden files that a checkpoint makes visible. The folder is kept too, as an upgrade may change it. */
type Prepared = { readonly folder: string; readonly hidden: readonly string[] };

const FLUSH_LENGTH = 256 * 1024;
const HIDDEN_PART = /^\.(part-(\w+)-(\d+)-\d+-\d+\.\w+)\.attempt-(\d+)$/;

/** Writes each checkpoint's records to a hidden file, and commits it by giving it its name. */
export class PartWriter implements SinkWriter<unknown, Prepared> {
  /** Tells this sink's parts from those of other jobs and sinks in the folder. */
  private readonly tag: string;
  private checkpoint: number;
  /** Those of the coming checkpoint. The last is being written. */
  private parts: Part[] = [];
  private readonly columns: Set<string>;
  private header: string[];

  private constructor(
    private readonly settings: PartSettings,
    private readonly context: SinkContext,
  ) {
    this.tag = createHash('sha256').update(`${context.jobId}/${context.node}`).digest('hex').slice(0, 12);
    this.checkpoint = context.firstCheckpoint;
    this.header = [...(settings.columns ?? [])];
    this.columns = new Set(this.header);
  }

  static async open(settings: PartSettings, context: SinkContext): Promise<PartWriter> {
    await mkdir(settings.folder, { recursive: true }).catch((error: unknown) => {
      throw fileError('write to', `the folder ${settings.folder}`, error);
    });
    return new PartWriter(settings, context);
  }

  write(record: unknown): void {
    if (this.settings.format === 'jsonl')
      return (this.parts.at(-1) ?? this.startPart()).append(`${toJsonText(record)}\n`);
    if (!this.settings.columns) for (const name of columnsOf([record])) this.columns.add(name);
    // A header cannot be widened, so a new field starts a new part.
    if (this.parts.length === 0 || this.columns.size > this.header.length)
      this.startPart().append(csvLine((this.header = [...this.columns])));
    this.parts.at(-1)!.append(csvRow(record, this.header));
  }

  flush(): Promise<void> | undefined {
    const pending = this.parts.reduce((length, part) => length + part.pendingLength, 0);
    if (pending < FLUSH_LENGTH) return undefined;
    return Promise.all(this.parts.filter((part) => part.pendingLength > 0).map((part) => part.flush())).then(
      () => undefined,
    );
  }

  async prepareCommit(checkpoint: number): Promise<Prepared | undefined> {
    const { parts } = this;
    const { folder } = this.settings;
    this.parts = [];
    this.checkpoint = checkpoint + 1;
    if (parts.length === 0) return undefined;
    await Promise.all(parts.map((part) => part.finish()));
    await syncFolder(folder);
    return { folder, hidden: parts.map(({ path }) => basename(path)) };
  }

  async commit({ folder, hidden }: Prepared): Promise<void> {
    for (const name of hidden) {
      const visible = join(folder, HIDDEN_PART.exec(name)![1]!);
      await rename(join(folder, name), visible).catch(async (error: NodeJS.ErrnoException) => {
        if (error.code !== 'ENOENT') throw fileError('write to', visible, error);
        // It was committed before a restart, and whoever reads the folder may have taken it away since.
        if (!(await statIfThere(visible)))
          this.context.log(
            'warn',
            `${visible} is not there. If nothing moved it, the task managers do not share this folder, and it is still hidden on another.`,
          );
      });
    }
    if (await statIfThere(folder)) await syncFolder(folder);
  }

  /** Removes what earlier attempts wrote after the restored checkpoint. Other subtasks may still be committing the rest. */
  async recovered(): Promise<void> {
    const { attempt, restoredCheckpoint } = this.context;
    for (const name of await readdir(this.settings.folder)) {
      const [, , tag, checkpoint, writtenIn] = HIDDEN_PART.exec(name) ?? [];
      if (tag === this.tag && Number(writtenIn) < attempt && Number(checkpoint) > restoredCheckpoint)
        await rm(join(this.settings.folder, name), { force: true });
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.parts.splice(0).map((part) => part.discard()));
  }

  private startPart(): Part {
    const { subtask, attempt } = this.context;
    const { folder, format } = this.settings;
    const name = `part-${this.tag}-${String(this.checkpoint).padStart(10, '0')}-${subtask}-${this.parts.length}.${format}`;
    const part = new Part(join(folder, `.${name}.attempt-${attempt}`));
    this.parts.push(part);
    return part;
  }
}
