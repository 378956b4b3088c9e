import type { Sink } from '#core/connector/sink.js';
import { JobError } from '#core/errors.js';
import { requireOptions } from '../network/required.js';
import { describeUrl } from '../secrets/secret.js';
import type { PostgresSinkOptions } from './postgres-options.js';

export type { PostgresSinkOptions };

/** Writes each record as a row of a table, exactly once: a field goes to the column of its name. */
export function postgresSink<T extends object>(options: PostgresSinkOptions): Sink<T> {
  requireOptions(options, ['url', 'table'], 'Postgres sink');
  const { url, table, mode = 'append', primaryKey } = options;
  if (primaryKey && mode !== 'upsert')
    throw new JobError(
      'The Postgres sink has a primaryKey, which only an upsert uses. Set mode to "upsert".',
    );
  return {
    description: { connector: 'postgres', target: table, settings: { url: describeUrl(url), mode } },
    open: async (context) => (await import('./postgres-writer.js')).openPostgresWriter(options, context),
  };
}
