import { openSync, statSync } from 'node:fs';
import type { DeadLetter, Sink } from '#core/connector/sink.js';
import { toJsonText } from '#core/encoding/json-text.js';
import { JobError, messageOf } from '#core/errors.js';
import { excerpt } from '../terminal/figures.js';
import { LineWriter } from '../terminal/line-writer.js';
import { tell } from '../terminal/progress.js';
import { safeText } from '../terminal/safe-text.js';

export const DEAD_LETTERS_SHOWN = 5;

/** Opens a file for late events or dead letters, unless that would empty one of the files in `inUse`. */
export function openOutput(
  path: string,
  inUse: readonly string[],
  onError: (error: JobError) => void,
): LineWriter {
  const cannotWrite = (error: unknown): JobError =>
    new JobError(`Cannot write ${path}: ${messageOf(error)}.`);
  if (inUse.some((other) => isSameFile(path, other)))
    throw new JobError(`This run already uses ${path}, and writing would empty it. Name another file.`);
  try {
    return new LineWriter(openSync(path, 'w'), (error) => onError(cannotWrite(error)));
  } catch (error) {
    throw cannotWrite(error);
  }
}

function isSameFile(one: string, other: string): boolean {
  try {
    const [a, b] = [statSync(one), statSync(other)];
    return a.isFile() && a.dev === b.dev && a.ino === b.ino;
  } catch {
    return false;
  }
}

export function lateEventSink(file: LineWriter | undefined): Sink<unknown> {
  return sinkOf((event) => file?.write(toJsonText(event)));
}

export function deadLetterSink(file: LineWriter | undefined): Sink<DeadLetter> {
  let seen = 0;
  return sinkOf((letter) => {
    file?.write(toJsonText(letter));
    if (++seen <= DEAD_LETTERS_SHOWN) tell(describe(letter));
  });
}

function sinkOf<T>(write: (record: T) => void): Sink<T> {
  return { description: { connector: 'file' }, open: () => ({ write }) };
}

function describe({ node, position, reason, raw, value }: DeadLetter): string {
  const place =
    typeof position === 'object' && position !== null
      ? Object.entries(position).map(
          ([name, part]) => `${name} ${typeof part === 'string' ? part : toJsonText(part)}`,
        )
      : position === undefined
        ? []
        : [`position ${position}`];
  const heading = `rejected by "${node}"${place.length > 0 ? ` (${place.join(', ')})` : ''}: ${excerpt(reason, 500)}`;
  return `${safeText(heading)}\n  ${safeText(excerpt(raw ?? toJsonText(value)).replaceAll('\t', ' '))}`;
}
