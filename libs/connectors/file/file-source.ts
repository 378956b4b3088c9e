import { join, resolve } from 'node:path';
import type { Source } from '#core/connector/source.js';
import { JobError } from '#core/errors.js';
import { toJson } from '#core/encoding/json-text.js';
import type { Json } from '#core/json.js';
import { toMillis, type Duration } from '#core/time/duration.js';
import { checkReadOptions, type ReadOptions } from '../formats/read-options.js';
import type { FilePosition } from './file-batches.js';
import { indexOfFile, listFiles, statIfThere } from './list-files.js';

export interface FileSourceOptions extends ReadOptions {
  /** Looks for new and growing files at this interval, and never ends. By default the files are read once. */
  readonly watch?: Duration;
}

/** All files are read at once, so they share this much of buffers. */
const BUFFER_BYTES = 16 * 1024 * 1024;
const [LEAST_CHUNK_BYTES, MOST_CHUNK_BYTES] = [16 * 1024, 256 * 1024];

/**
 * Reads a file, the files below a folder, or those that match a pattern, exactly once. Each file is a partition.
 * Names that start with `.` or `_` are passed over. `T` is taken on trust: a line of plain text is a `string`.
 */
export function fileSource<T = Json>(path: string, { watch, ...options }: FileSourceOptions = {}): Source<T> {
  if (typeof path !== 'string' || path === '')
    throw new JobError('A file source needs a path, as in sources.file("events.csv").');
  checkReadOptions(options);
  const absolute = resolve(path);
  const watchMs = watch === undefined ? undefined : toMillis(watch, '"watch"', 10);
  let root = '';
  let chunkBytes = MOST_CHUNK_BYTES;
  return {
    description: {
      connector: 'file',
      target: absolute,
      settings: toJson({ ...options, watch }) as Record<string, Json>,
    },
    bounded: watchMs === undefined,
    discoveryIntervalMs: watchMs,
    async discover(context, restored) {
      const listing = await listFiles(absolute);
      const names = [...new Set([...listing.names, ...restored.keys()])];
      root = listing.root;
      chunkBytes = Math.min(
        Math.max(Math.floor(BUFFER_BYTES / names.length), LEAST_CHUNK_BYTES),
        MOST_CHUNK_BYTES,
      );
      if (names.length === 0) {
        const isFolder = await statIfThere(absolute);
        const nothing = isFolder
          ? `The folder ${absolute} has no file whose name starts with neither . nor _.`
          : `There is no file ${absolute}.`;
        if (watchMs === undefined)
          throw new JobError(`${nothing} Check the path, or set "watch" to wait for files.`);
        context.notice(`${nothing} The job waits for one.`);
      }
      return names.map((id) => ({ id, index: indexOfFile(id) }));
    },
    async open({ id }, position, context) {
      const task = { path: join(root, id), name: id, options, chunkBytes, context };
      const from = position as FilePosition | undefined;
      const reader =
        watchMs === undefined
          ? (await import('./whole-file-reader.js')).wholeFileReader(task, from)
          : new (await import('./watched-file-reader.js')).WatchedFileReader(task, watchMs, from);
      return reader as Awaited<ReturnType<Source<T>['open']>>;
    },
  };
}
