import type { UnreadableRecord } from '#connectors/formats/batch.js';
import { messageDecoder } from '#connectors/formats/message.js';
import type { Chunk } from '#connectors/formats/pauses.js';
import type { ReadOptions } from '#connectors/formats/read-options.js';
import { readRecords, type ReadRecordsOptions } from '#connectors/formats/read-records.js';
import type { DeadLetter } from '#core/connector/sink.js';
import { messageOf } from '#core/errors.js';

export interface InputBatch {
  readonly records: readonly unknown[];
  readonly unreadable: readonly UnreadableRecord[];
}

/** The records that dead letters hold. `options` say how each was written, as the letters themselves are JSON lines. */
export async function* readDeadLetters(
  bytes: AsyncIterable<Chunk>,
  options: ReadRecordsOptions,
): AsyncGenerator<InputBatch> {
  const open = letterOpener(options);
  for await (const batch of readRecords(bytes, { format: 'jsonl' })) {
    const records: unknown[] = [];
    const unreadable = [...batch.unreadable];
    batch.records.forEach((letter, index) => {
      try {
        records.push(open(letter));
      } catch (error) {
        unreadable.push({ ...batch.origin(index), reason: messageOf(error) });
      }
    });
    yield { records, unreadable };
  }
}

function letterOpener({ format, ...options }: ReadOptions): (letter: unknown) => unknown {
  const decode = messageDecoder({
    ...options,
    separator: options.separator ?? (format === 'tsv' ? '\t' : undefined),
    format: format === 'lines' ? 'text' : options.columns ? 'csv' : 'json',
  });
  return (given) => {
    const letter = (given ?? {}) as Partial<DeadLetter>;
    if (typeof letter.reason !== 'string' || (typeof letter.raw !== 'string' && letter.value === undefined))
      throw new Error('This is no dead letter: it needs "reason", and "raw" or "value".');
    if (typeof letter.raw !== 'string') return letter.value;
    try {
      return decode(letter.rawEncoding === 'base64' ? Buffer.from(letter.raw, 'base64') : letter.raw);
    } catch (error) {
      const advice = options.columns ? '' : ' Mend it, or add --columns if it is a row of CSV.';
      throw new Error(`Its "raw" cannot be read. ${messageOf(error)}${advice}`, { cause: error });
    }
  };
}
