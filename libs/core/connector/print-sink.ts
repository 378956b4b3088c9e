import { toJsonText } from '../encoding/json-text.js';
import type { Sink } from './sink.js';

export function printSink(label: string | undefined): Sink<unknown> {
  const prefix = label === undefined ? '' : `${label}> `;
  return {
    description: { connector: 'print', target: label },
    open: (context) => ({ write: (record) => context.print(prefix + toJsonText(record)) }),
  };
}
