import { isUtf8 } from 'node:buffer';
import type { ConnectorContext } from '#core/connector/context.js';
import { messageDecoder } from '../formats/message.js';
import type { MessageReading } from '../network/decode-batch.js';
import type { KafkaSourceSettings } from './kafka-options.js';
import type { KafkaMessage } from './kafka.js';
import { type LogRecord, readHeaders } from './record-batches.js';

/** How the records of one partition become a job's records. */
export function messageReading(
  settings: KafkaSourceSettings,
  partition: number,
  context: ConnectorContext,
): MessageReading<LogRecord> {
  const decode = messageDecoder(settings, (message) => context.notice(message));
  const valueOf = ({ value }: LogRecord): unknown => {
    if (value === null)
      throw new Error('The message has no value. To read tombstones, set envelope to true.');
    return decode(value);
  };
  const envelopeOf = (record: LogRecord): KafkaMessage<unknown> => ({
    key: asText(record.key),
    value: record.value && decode(record.value),
    headers: Object.fromEntries(readHeaders(record).map(([name, value]) => [name, asText(value)])),
    partition,
    offset: record.offset,
    timestamp: record.timestamp,
  });
  return {
    decode: settings.envelope ? envelopeOf : valueOf,
    origin: ({ offset, value }) => ({ position: { partition, offset }, raw: value ?? '' }),
    timestamp: ({ timestamp }) => timestamp,
    arrival: ({ appendTime, timestamp }) => (appendTime ? timestamp : context.clock.now()),
  };
}

/** Binary keys must stay distinct, which they would not with U+FFFD for every other byte. */
function asText(bytes: Buffer | null): string | null {
  return bytes && bytes.toString(isUtf8(bytes) ? 'utf8' : 'base64');
}
