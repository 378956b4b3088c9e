import { resolve } from 'node:path';
import type { Sink } from '#core/connector/sink.js';
import { JobError } from '#core/errors.js';

export interface FileSinkOptions {
  /** By default `csv` if `columns` is given or the folder's name ends in `.csv`, and else `jsonl`. */
  readonly format?: 'jsonl' | 'csv';
  /** The fields that are written to CSV, in order. By default, all. */
  readonly columns?: readonly string[];
}

/** Writes records to a folder, exactly once. What a checkpoint covers appears as whole files once it is complete. */
export function fileSink(path: string, options: FileSinkOptions = {}): Sink<unknown> {
  if (typeof path !== 'string' || path === '')
    throw new JobError('A file sink needs a folder, as in sinks.file("results").');
  const { columns, format = columns || /\.csv$/i.test(path) ? 'csv' : 'jsonl' } = options;
  if (format !== 'jsonl' && format !== 'csv')
    throw new JobError('A file sink\'s "format" must be "jsonl" or "csv".');
  if (columns && format !== 'csv')
    throw new JobError('"columns" is for CSV. Set "format" to "csv", or leave it out.');
  const folder = resolve(path);
  return {
    description: { connector: 'file', target: folder, settings: { format } },
    open: async (context) =>
      (await import('./part-writer.js')).PartWriter.open({ folder, format, columns }, context),
  };
}
