import type { Sink } from '#core/connector/sink.js';
import { toJsonText } from '#core/encoding/json-text.js';

/** Prints each record as a line of JSON: to standard output in `tidemark run`, and to the job's log on a server. */
export function stdoutSink(): Sink<unknown> {
  return {
    description: { connector: 'stdout' },
    open: (context) => ({ write: (record) => context.print(toJsonText(record)) }),
  };
}
