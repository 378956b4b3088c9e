import { randomUUID } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { TidemarkError } from '#client/error.js';
import type { SendResult } from '#client/topics.js';
import type { UnreadableRecord } from '#connectors/formats/batch.js';
import { withPauses } from '#connectors/formats/pauses.js';
import type { ReadOptions } from '#connectors/formats/read-options.js';
import { readOptionsSchema } from '#connectors/formats/read-options-schema.js';
import { readRecords } from '#connectors/formats/read-records.js';
import { CommandError, describeFailure, EXIT, exitCodeOf } from '../terminal/exit.js';
import { count, plural } from '../terminal/figures.js';
import { tell, withProgress } from '../terminal/progress.js';
import { safeText } from '../terminal/safe-text.js';
import { type InputBatch, readDeadLetters } from './read-dead-letters.js';
import type { Session } from './session.js';

export interface SendFlags extends Omit<ReadOptions, 'types'> {
  readonly type?: Record<string, string>;
  readonly keyField?: string;
  readonly partition?: number;
  readonly idempotencyKey?: string;
  readonly skipUnreadable?: boolean;
  readonly deadLetters?: boolean;
}

const UNREADABLE_SHOWN = 5;

/**
 * Appends a file or a pipe to a topic. A file is read through once first, so that one with a bad line is refused
 * whole, as the server refuses a request. A pipe can only be stopped at that line.
 */
export async function send(session: Session, topic: string, file: string, flags: SendFlags): Promise<void> {
  const input = new Input(file, flags);
  await session.client.tokens.identity();
  if (input.size !== undefined && !flags.skipUnreadable)
    await withProgress(() => `Checking ${file}${input.share}`, refuseUnreadable(input));

  let skipped = 0;
  async function* events(): AsyncGenerator<unknown> {
    for await (const { records, unreadable } of input.batches((message) => tell(`note: ${message}`))) {
      for (const bad of unreadable) {
        if (!flags.skipUnreadable) throw unreadableError([bad], 1);
        if (++skipped <= UNREADABLE_SHOWN) tell(`skipped ${describe(bad)}`);
      }
      for (const record of records) yield record;
    }
  }

  const { keyField, partition } = flags;
  const idempotencyKey = flags.idempotencyKey ?? (input.size === undefined ? undefined : randomUUID());
  let sent: SendResult = { topic, count: 0, duplicates: 0 };
  const stopped = (error: unknown): string =>
    `${plural(sent.count, 'event')} had been stored${isInDoubt(error) ? ', and perhaps one batch more' : ''}.` +
    (idempotencyKey === undefined
      ? ''
      : ` To send the rest and double none, repeat the command with --idempotency-key ${idempotencyKey}`);
  process.once('SIGINT', () => {
    tell(`Interrupted. ${stopped(undefined)}`);
    process.exit(EXIT.interrupted);
  });
  await withProgress(
    () => `${plural(sent.count, 'event')} sent${input.share}`,
    session.patient.topics.send(topic, events(), {
      keyField,
      partition,
      idempotencyKey,
      onProgress: (now) => (sent = now),
    }),
  ).catch((error: unknown) => {
    const outcome = sent.count === 0 && !isInDoubt(error) ? 'Nothing was sent.' : stopped(error);
    throw new CommandError(`${describeFailure(error)}\n${outcome}`, exitCodeOf(error), { cause: error });
  });
  session.show({ ...sent, skipped }, ({ duplicates }) =>
    [
      `Sent ${plural(sent.count, 'event')} to ${topic}.`,
      ...(duplicates > 0 ? [`${count(duplicates)} of them had been stored before.`] : []),
      ...(skipped > 0 ? [`Skipped ${plural(skipped, 'unreadable record')}.`] : []),
    ].join(' '),
  );
}

/** Whether a request may have been stored with its answer lost. An interruption has no error. */
function isInDoubt(error: unknown): boolean {
  return error === undefined || (error instanceof TidemarkError && (error.problem?.status ?? 500) >= 500);
}

class Input {
  /** Absent for a pipe. */
  readonly size: number | undefined;
  private readonly options: ReadOptions;
  private stream: { readonly bytesRead: number } | undefined;

  constructor(
    private readonly file: string,
    private readonly flags: SendFlags,
  ) {
    this.options = readOptionsOf(flags);
    if (file === '-') {
      if (process.stdin.isTTY) tell('Type one event a line. Ctrl-D ends.');
      return;
    }
    const found = statSync(file, { throwIfNoEntry: false });
    if (!found || found.isDirectory())
      throw new CommandError(`There is no file ${file}. The order is: tidemark send TOPIC FILE.`);
    this.size = found.isFile() ? found.size : undefined;
  }

  get share(): string {
    return this.size
      ? ` (${Math.min(Math.floor(((this.stream?.bytesRead ?? 0) / this.size) * 100), 100)}%)`
      : '';
  }

  batches(notice?: (message: string) => void): AsyncIterable<InputBatch> {
    const stream = this.file === '-' ? process.stdin : createReadStream(this.file);
    this.stream = stream;
    const bytes = this.size === undefined ? withPauses(stream) : stream;
    const read = this.flags.deadLetters ? readDeadLetters : readRecords;
    return read(bytes, { ...this.options, name: this.file === '-' ? undefined : this.file, notice });
  }
}

function readOptionsOf(flags: SendFlags): ReadOptions {
  const { data, error } = readOptionsSchema.strip().safeParse({ ...flags, types: flags.type });
  if (data) return data;
  const [{ path, message }] = error.issues as [(typeof error.issues)[number]];
  const flag =
    path[0] === 'types' ? 'type' : String(path[0]).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  throw new CommandError(`--${flag}: ${message}`, EXIT.usage);
}

async function refuseUnreadable(input: Input): Promise<void> {
  const first: UnreadableRecord[] = [];
  let total = 0;
  for await (const { unreadable } of input.batches()) {
    total += unreadable.length;
    first.push(...unreadable.slice(0, UNREADABLE_SHOWN - first.length));
  }
  if (total > 0) throw new CommandError(`${unreadableError(first, total).message}\nNothing was sent.`);
}

function unreadableError(first: readonly UnreadableRecord[], total: number): CommandError {
  const heading = `${plural(total, 'record')} cannot be read. Mend the input, or add --skip-unreadable.`;
  return new CommandError([heading, ...first.map((bad) => `  ${describe(bad)}`)].join('\n'));
}

function describe({ position, reason }: UnreadableRecord): string {
  return safeText(`line ${position.line}: ${reason}`);
}
