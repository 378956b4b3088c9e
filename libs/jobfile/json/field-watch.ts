import { describeFields, field, fieldNames } from '#connectors/fields/field.js';
import type { ConnectorContext } from '#core/connector/context.js';
import type { PartitionReader, Source, SourceBatch } from '#core/connector/source.js';
import { JobError } from '#core/errors.js';
import { suggestion } from './mistakes.js';

/** A short input is left to its end, where the lack is certain. */
const [RECORDS_BEFORE_NOTICE, MOST_NAMES] = [1000, 200];

/**
 * Says when no record of a source has a field that the job reads. Aggregates skip a missing value, so a misspelt
 * name would otherwise give rows of `null`. `wanted` has each field with the node that reads it.
 */
export function watchFields(source: Source<unknown>, wanted: ReadonlyMap<string, string>): Source<unknown> {
  if (wanted.size === 0) return source;
  const watch = new FieldWatch(wanted, source.bounded);
  return {
    ...source,
    async discover(context, restored) {
      const partitions = await source.discover(context, restored);
      watch.unfinished = partitions.length;
      return partitions;
    },
    async open(partition, position, context) {
      const reader = await source.open(partition, position, context);
      return {
        read: async () => watch.see(await reader.read(), position === undefined, context),
        hasBacklog: reader.hasBacklog?.bind(reader),
        drain: reader.drain?.bind(reader),
        committed: reader.committed?.bind(reader),
        close: () => reader.close(),
      } satisfies PartitionReader<unknown>;
    },
  };
}

class FieldWatch {
  /** The partitions that this subtask has not read from start to end. */
  unfinished = Infinity;
  private unseen: { name: string; node: string; read: (record: unknown) => unknown }[];
  private readonly names = new Set<string>();
  private records = 0;
  private said = false;

  constructor(
    wanted: ReadonlyMap<string, string>,
    private readonly bounded: boolean,
  ) {
    this.unseen = [...wanted].map(([name, node]) => ({ name, node, read: field(name) }));
  }

  see(
    batch: SourceBatch<unknown> | null,
    fromStart: boolean,
    context: ConnectorContext,
  ): SourceBatch<unknown> | null {
    if (this.unseen.length === 0) return batch;
    const records = batch?.records ?? [];
    this.unseen = this.unseen.filter(({ read }) => !records.some((record) => read(record) !== undefined));
    this.records += records.length;
    if (this.unseen.length === 0 || this.records === 0) return batch;
    if (!this.said && this.names.size < MOST_NAMES)
      for (const name of records.slice(0, 100).flatMap((record) => fieldNames(record))) this.names.add(name);

    // Only a subtask that has seen every record knows that none has the field.
    if (batch === null && fromStart && --this.unfinished === 0 && this.bounded && context.attempt <= 1)
      throw new JobError(this.message(`No record of "${context.node}" has`));
    if (
      !this.said &&
      (batch === null ? context.parallelism > 1 : !this.bounded || this.records >= RECORDS_BEFORE_NOTICE)
    ) {
      context.notice(this.message(`So far, no record of "${context.node}" has`));
      this.said = true;
    }
    return batch;
  }

  private message(start: string): string {
    const names = [...this.names];
    const lacks = this.unseen.map(({ name, node }) => {
      const hint = suggestion(name, names);
      return `${start} the field "${name}", which "${node}" reads.${hint.endsWith('?') ? ` ${hint}` : ''}`;
    });
    return `${lacks.join(' ')} ${describeFields(names)}`;
  }
}
