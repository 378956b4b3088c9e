import { JobError } from '#core/errors.js';
import type { Json } from '#core/json.js';
import { describeColumns } from './csv-columns.js';
import { CsvParser } from './csv-parser.js';
import { decoderFor } from './encodings.js';
import { parseJson } from './json-value.js';
import { MAX_RECORD_BYTES, TOO_LONG } from './limits.js';
import type { MessageOptions, Notice } from './read-options.js';

/** Starts as JSON does, unlike `[INFO] ready`. */
const JSON_START = /^\s*(\{|\[\s*(?:[{[\]"]|(?:-?[\d.]+|true|false|null)\s*(?:,|\]\s*$)))/;

/** Reads one message of a log or a socket as one record. The function throws the reason why a message is none. */
export function messageDecoder(
  options: MessageOptions = {},
  notice: Notice = () => undefined,
): (message: Uint8Array | string) => Json {
  // A message is too little to guess a code page from.
  const decode = decoderFor(options.encoding ?? 'utf-8', notice);
  const parse = parserFor(options, notice);
  return (message) => {
    if (Buffer.byteLength(message) > MAX_RECORD_BYTES) throw new Error(TOO_LONG);
    if (typeof message === 'string') return parse(message);
    return parse(decode(Buffer.from(message.buffer, message.byteOffset, message.length)));
  };
}

function parserFor(options: MessageOptions, notice: Notice): (text: string) => Json {
  switch (options.format ?? (options.columns && 'csv')) {
    case 'json':
      return parseJson;
    case 'text':
      return (text) => text;
    case undefined:
      return (text) => (JSON_START.test(text) ? parseJson(text) : text);
    case 'csv': {
      if (!options.columns)
        throw new JobError('Messages in CSV have no header. Name their columns in "columns".');
      const separator = options.separator ?? ',';
      const columns = describeColumns(options.columns, [], options, notice);
      const parser = new CsvParser({ format: 'csv', separator, firstLine: 1, columns }, options, notice);
      return (text) => {
        const record = parser.read(text);
        if (record === undefined) throw new Error('The message is empty, or a header.');
        return record;
      };
    }
  }
}
