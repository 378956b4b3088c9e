import { setImmediate } from 'node:timers/promises';
import { readOptionsSchema } from '#connectors/formats/read-options-schema.js';
import { readRecords, type ReadRecordsOptions } from '#connectors/formats/read-records.js';
import { JobError } from '#core/errors.js';
import type { Mistake } from '#rest/problem.js';
import type { BodyOptions } from '#rest/topics.js';
import { Problem } from '../http/problem.js';
import { invalidRequest } from '../http/validation.js';
import { cleanLines, type Events } from './clean-lines.js';

export interface EventBody {
  readonly bytes: Buffer;
  readonly contentType: string | undefined;
  readonly options: BodyOptions;
}

const MAX_MISTAKES = 100;

/**
 * Reads a request's events as a file's would be, and hands them over some at a time. Gives what was assumed, or
 * throws with the lines that cannot be read. A large body is read in turns with the process's other work.
 */
export async function readEvents(body: EventBody, take: (events: Events) => void): Promise<string[]> {
  const clean = Object.keys(body.options).length === 0 && cleanLines(body.bytes, body.contentType);
  if (clean) {
    take(clean);
    return [];
  }

  const notices: string[] = [];
  const mistakes: Mistake[] = [];
  const options = { ...readOptions(body), notice: (message: string) => notices.push(message) };
  let turnEnds = performance.now() + 10;
  try {
    for await (const { records, unreadable } of readRecords([body.bytes], options)) {
      for (const { position, reason } of unreadable)
        mistakes.push({ path: `line ${position.line}`, message: reason });
      if (mistakes.length >= MAX_MISTAKES) break;
      if (mistakes.length === 0)
        take({ values: records, lines: records.map((record) => JSON.stringify(record)) });
      if (performance.now() < turnEnds) continue;
      await setImmediate();
      turnEnds = performance.now() + 10;
    }
  } catch (error) {
    throw error instanceof JobError ? new Problem(400, 'unreadable-events', error.message) : error;
  }
  if (mistakes.length > 0) throw invalidRequest(mistakes.slice(0, MAX_MISTAKES), 'unreadable-events');
  return notices;
}

function readOptions({ contentType: mediaType = '', options }: EventBody): ReadRecordsOptions {
  if (/^multipart\//i.test(mediaType))
    throw new Problem(
      415,
      'unsupported-media-type',
      'Send the file itself as the body, as curl --data-binary does.',
    );
  // Under this type each line is one event, even if it looks like a list of them.
  const format = options.format ?? (/^[^;]*(ndjson|jsonl)/i.test(mediaType) ? 'jsonl' : undefined);
  if (Object.keys(options).length === 0) return { mediaType, format };

  const { header, columns, types, ...rest } = options;
  const typed = types?.split(',').map((entry) => /^(.*):(.*)$/.exec(entry)?.slice(1) ?? [entry, '']);
  const result = readOptionsSchema.safeParse({
    ...rest,
    format,
    header: header === undefined ? undefined : header === 'true',
    columns: columns?.split(','),
    types: typed && (Object.fromEntries(typed) as unknown),
  });
  if (result.success) return { mediaType, ...result.data };
  throw invalidRequest(result.error.issues.map(({ path, message }) => ({ path: path.join('.'), message })));
}
